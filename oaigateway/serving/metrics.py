"""Prometheus metrics: the requests of this server, and the state of the store."""

from __future__ import annotations

import os
from collections.abc import Iterator
from functools import lru_cache
from typing import TYPE_CHECKING

from prometheus_client import CollectorRegistry, Counter, Histogram, generate_latest, multiprocess
from prometheus_client.core import GaugeMetricFamily, Metric
from prometheus_client.registry import Collector

from oaigateway.errors import StoreError
from oaigateway.harvest import health
from oaigateway.store import jobs, records, rejects

if TYPE_CHECKING:
    from oaigateway.gateway import Gateway

CONTENT_TYPE = "text/plain; version=0.0.4; charset=utf-8"

_own = CollectorRegistry()
_requests = Counter("oaigateway_requests", "HTTP requests answered", ["route", "status"], registry=_own)
_seconds = Histogram(
    "oaigateway_request_seconds",
    "Time until the answer began",
    ["route"],
    buckets=(0.002, 0.01, 0.05, 0.25, 1, 5, 30),
    registry=_own,
)


@lru_cache(maxsize=1024)
def _series(route: str, status: str) -> tuple[Counter, Histogram]:
    return _requests.labels(route, status), _seconds.labels(route)


def count_request(route: str, status: str, seconds: float) -> None:
    counter, histogram = _series(route, status)
    counter.inc()
    histogram.observe(seconds)


def _gauge(name: str, text: str, label: str, values: dict[str, int]) -> Metric:
    gauge = GaugeMetricFamily(f"oaigateway_{name}", text, labels=[label])
    for key, value in values.items():
        gauge.add_metric([key], value)
    return gauge


class _StoreState(Collector):
    def __init__(self, gateway: Gateway) -> None:
        self._gateway = gateway

    def collect(self) -> Iterator[Metric]:
        try:
            gauges = self._gauges()
        except StoreError:
            gauges = []
        yield GaugeMetricFamily("oaigateway_store_up", "Whether the database answers", value=bool(gauges))
        yield from gauges

    def _gauges(self) -> list[Metric]:
        harvested = [one for one in health.overview(self._gateway) if one.url]
        failing: dict[str, int] = {one.name: one.state in ("failed", "attention") for one in harvested}
        succeeded = {one.name: one.last_success for one in harvested if one.last_success}
        with self._gateway.store.read() as connection:
            sources = records.sources(connection)
            return [
                _gauge("harvest_failing", "Whether the last harvest needs attention", "source", failing),
                _gauge("harvest_last_success_seconds", "Time of the last whole harvest", "source", succeeded),
                _gauge("records", "Live records", "source", {one.name: one.live for one in sources}),
                _gauge("deleted_records", "Deleted records", "source", {s.name: s.deleted for s in sources}),
                _gauge("rejected_records", "Records set aside", "source", rejects.counts(connection)),
                _gauge("jobs", "Background jobs", "state", jobs.counts(connection)),
            ]


def exposition(gateway: Gateway) -> str:
    registry = CollectorRegistry()
    if "PROMETHEUS_MULTIPROC_DIR" in os.environ:
        multiprocess.MultiProcessCollector(registry)  # type: ignore[no-untyped-call]
    else:
        registry.register(_own)
    registry.register(_StoreState(gateway))
    return generate_latest(registry).decode().rstrip("\n")
