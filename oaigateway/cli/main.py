"""The `oaigateway` command: finds subcommands, and turns errors into a message and an exit status."""

import difflib
import io
import os
import sys
from importlib import import_module
from typing import Any

import click

from crosswalks.errors import Error, UsageError
from oaigateway.cli import commands
from oaigateway.cli.common import FAILED, WRONG_USAGE, say
from oaigateway.collector import collect_less_often


class _Commands(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        files = os.listdir(commands.__path__[0])  # noqa: PTH208 (importing pathlib would slow --help)
        return sorted(name[:-3].rstrip("_") for name in files if name.endswith(".py") and name[0].isalpha())

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        names = self.list_commands(ctx)
        if cmd_name not in names:
            near = difflib.get_close_matches(cmd_name, names, 1)
            if near and not ctx.resilient_parsing:
                ctx.fail(f"No such command '{cmd_name}'. Did you mean '{near[0]}'?")
            return None
        module = import_module(f"{commands.__name__}.{'import_' if cmd_name == 'import' else cmd_name}")
        command: click.Command = module.command
        return command

    def invoke(self, ctx: click.Context) -> Any:
        try:
            return super().invoke(ctx)
        except Error as error:
            say(f"Error: {error}")
            ctx.exit(WRONG_USAGE if isinstance(error, UsageError) else FAILED)
        except BrokenPipeError:
            raise
        except OSError as error:
            say(f"Error: {error.filename}: {error.strerror}." if error.filename else f"Error: {error}.")
            ctx.exit(FAILED)


@click.group(
    cls=_Commands, context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100}
)
@click.option("--config", metavar="FILE", help="The settings file. Default: oaigateway.toml in this folder.")
@click.version_option(package_name="oaigateway")
def main(config: str | None) -> None:
    """An OAI-PMH repository and harvesting gateway.

    To see it at work, run `oaigateway demo`.
    """
    from oaigateway.logs import log_to_terminal

    collect_less_often()
    log_to_terminal()
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper) and stream.encoding.lower() != "utf-8":
            stream.reconfigure(encoding=None if stream.isatty() else "utf-8", errors="backslashreplace")
