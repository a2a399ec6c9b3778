import click

from oaigateway.cli.common import open_gateway


@click.command("worker")
@click.option("--once", is_flag=True, help="Run what is due or waiting now, then stop.")
def command(once: bool) -> None:
    """Run scheduled harvests and background jobs.

    `serve` has a worker of its own, so this is for other set-ups. With a broker under [cluster] it is a
    Celery worker.

    \b
    oaigateway worker
    """
    import logging
    import signal

    from oaigateway.jobs import cluster
    from oaigateway.jobs.worker import Worker
    from oaigateway.logs import log_as_service

    gateway = open_gateway(refresh=True)
    log_as_service(gateway.settings.server.log_format)
    worker = Worker(gateway)
    if once:
        worker.run_pending()
        return
    logging.getLogger("oaigateway").info("Working on %s. Ctrl-C stops it.", gateway.store)
    if gateway.settings.cluster.broker:
        cluster.work(gateway)
        return
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, lambda *_: worker.stopping.set())
    worker.start()
    while not worker.stopping.wait(0.5):
        pass
    worker.stop()
