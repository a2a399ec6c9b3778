import click

from oaigateway.cli.common import config_file, say


@click.command("init")
def command() -> None:
    """Write a short settings file to fill in.

    \b
    oaigateway init
    """
    import os
    from importlib.resources import files
    from pathlib import Path

    from oaigateway.errors import UsageError
    from oaigateway.settings import DEFAULT_FILE

    path = Path(config_file() or os.environ.get("OAIGATEWAY_CONFIG") or DEFAULT_FILE)
    try:
        with path.open("xb") as file:
            file.write(files("oaigateway.settings").joinpath("template.toml").read_bytes())
    except FileExistsError:
        raise UsageError(f"{path} exists already and was left as it is. Edit it, or move it away.") from None
    say(f"Wrote {path}. Fill in [repository], then run `oaigateway import FILE` and `oaigateway serve`.")
