import click

from oaigateway.cli.common import say, settings


@click.command("serve")
@click.option("--host", default="127.0.0.1", show_default=True, help="Use 0.0.0.0 to let other machines in.")
@click.option("--port", type=click.IntRange(0, 65535), default=8000, show_default=True)
@click.option("--workers", type=click.IntRange(1, 256), help="Serving processes.  [default: 2]")
@click.option("--page-size", type=click.IntRange(1, 5000), help="Records in one response.  [default: 100]")
@click.option("--no-worker", is_flag=True, help="Leave schedules and background jobs to `oaigateway worker`.")
def command(host: str, port: int, workers: int | None, page_size: int | None, no_worker: bool) -> None:
    """Serve OAI-PMH, the catalogue and the console.

    \b
    oaigateway serve --port 8000
    """
    from msgspec.structs import replace

    from oaigateway.serving.server import serve

    given = settings()
    serve(
        replace(
            given,
            repository=replace(given.repository, page_size=page_size or given.repository.page_size),
            server=replace(
                given.server,
                workers=workers or given.server.workers,
                background_worker=given.server.background_worker and not no_worker,
            ),
        ),
        host,
        port,
        lambda url: say(f"Serving the catalogue at {url}/ and OAI-PMH at {url}/oai. Ctrl-C stops it."),
    )
