"""Two web nodes and two Celery workers on one PostgreSQL."""

import json
import re
import threading
import uuid
from contextlib import ExitStack
from urllib.parse import urlsplit

import pytest
import requests
from kombu import Connection, Queue

from oaigateway.jobs import queue
from tests.support.oai import Mirror, RemoteEndpoint, identifier_of
from tests.support.partner import Partner
from tests.support.processes import OAIGATEWAY, listens, running, serve, wait_for
from tests.support.relay import Relay

BROKERS = {"redis": "redis://127.0.0.1:6379/0", "rabbitmq": "amqp://guest:guest@127.0.0.1:5672//"}


@pytest.fixture(params=BROKERS)
def cluster(request):
    broker, name = BROKERS[request.param], f"test-{uuid.uuid4().hex}"
    if not listens(urlsplit(broker).port):
        pytest.skip(f"needs {request.param} on loopback")
    yield {"broker": broker, "queue": name}
    with Connection(broker) as connection:
        used = Queue(name, name, name)(connection.default_channel)
        used.declare()
        used.delete()
        used.exchange.delete()


class Gate:
    """Holds a partner's answer to one page until it is opened."""

    def __init__(self, partner, page):
        self.reached, self.opened = threading.Event(), threading.Event()
        partner.fail_page(page, lambda body: (self.reached.set(), self.opened.wait(100), body)[2], times=1)


def test_the_copy_is_exact_after_a_killed_worker_and_a_cut_database(
    cluster, postgresql_url, make_gateway, tmp_path
):
    address = urlsplit(postgresql_url)
    partners = {"a": Partner(60, page_size=5), "b": Partner(60, page_size=5)}
    with ExitStack() as stack:
        relay = stack.enter_context(Relay(address.hostname, address.port or 5432))
        sources = {name: {"url": stack.enter_context(one.running()).url} for name, one in partners.items()}
        gateway = make_gateway(database=postgresql_url, sources=sources)
        relayed = postgresql_url.replace(address.netloc.rpartition("@")[2], f"127.0.0.1:{relay.port}", 1)
        tables = {"repository": {"page_size": 7}, "cluster": cluster}
        tables |= {f"sources.{name}": source for name, source in sources.items()}
        lines = (
            f"[{name}]\n" + "".join(f"{k} = {json.dumps(v)}\n" for k, v in keys.items())
            for name, keys in tables.items()
        )
        (tmp_path / "oaigateway.toml").write_text(f'database = "{relayed}"\n' + "".join(lines))

        doomed = stack.enter_context(running(*OAIGATEWAY, "worker"))
        nodes = [stack.enter_context(serve("--workers", 1))[1] for _ in range(2)]
        mirror = Mirror(RemoteEndpoint(*(f"{node}/oai" for node in nodes)))

        def harvest(name):
            return queue.submit(gateway, "harvest", {"source": name})

        def finish(*job_ids):
            wait_for(lambda: mirror.update() is not None and not queue.unfinished(gateway), 100)
            assert [queue.get(gateway, job_id).state for job_id in job_ids] == ["done"] * len(job_ids)

        gate, first = Gate(partners["a"], 6), harvest("a")
        assert gate.reached.wait(100), doomed.output()
        wait_for(mirror.update)
        for _ in range(2):
            stack.enter_context(running(*OAIGATEWAY, "worker"))
        doomed.kill()
        gate.opened.set()
        finish(first)
        assert queue.get(gateway, first).attempts == 2

        partners["a"].clock.tick(3600)
        for number in range(1, 21):
            partners["a"].put(f"r{number}", f"Edited {number}")
            partners["a"].delete(f"r{number + 20}")
        gate, later = Gate(partners["b"], 6), [harvest("b"), harvest("a")]
        assert gate.reached.wait(100)
        relay.cut()
        gate.opened.set()
        for path in ("/oai?verb=Identify", "/healthz", "/search?q=r1"):
            refused = requests.get(nodes[0] + path)
            assert (refused.status_code, refused.headers["Retry-After"].isdigit()) == (503, True)
        relay.mend()
        finish(*later)

        copy = {key: re.search(rb"title>(.*?)<", xml)[1] for key, xml in mirror.update().items()}
    assert copy == {
        identifier_of(gateway, work.id, name): re.search(r"title>(.*?)<", work.payload)[1].encode()
        for name, partner in partners.items()
        for work in partner.works.values()
        if not work.deleted
    }
    assert len(copy) == 100
