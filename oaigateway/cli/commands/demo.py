import click


@click.command("demo")
@click.option(
    "--port", type=click.IntRange(0, 65535), help="Default: 8000, or any free one if that is taken."
)
def command(port: int | None) -> None:
    """Serve invented sample records, to try everything out.

    It works in a temporary folder, and touches neither your settings nor your store.

    \b
    oaigateway demo
    """
    from oaigateway.demo import run_demo

    run_demo(port, click.echo)
