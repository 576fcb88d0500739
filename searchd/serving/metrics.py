"""The server's Prometheus metrics."""

from collections.abc import Iterator

from prometheus_client import (
    CollectorRegistry,
    Counter,
    Gauge,
    Histogram,
    ProcessCollector,
    generate_latest,
)
from prometheus_client.core import GaugeMetricFamily
from prometheus_client.registry import Collector

from searchd.serving.service import Service, Versions

_BUCKETS = (0.0005, 0.001, 0.0025, 0.01, 0.025, 0.1, 0.25, 1, 2.5, 10, 30, 60)


class _IndexCollector(Collector):
    def __init__(self, versions: Versions) -> None:
        self._versions = versions

    def collect(self) -> Iterator[GaugeMetricFamily]:
        snapshot = self._versions.current
        manifest = snapshot.index.manifest
        yield GaugeMetricFamily("searchd_index_documents", "Documents.", manifest.documents)
        yield GaugeMetricFamily("searchd_index_words", "Words.", manifest.words)
        yield GaugeMetricFamily("searchd_index_shards", "Shards.", len(manifest.shards))
        wanted = GaugeMetricFamily("searchd_shard_replicas", "Copies wanted.", labels=["shard"])
        ready = GaugeMetricFamily("searchd_shard_ready", "Copies answering.", labels=["shard"])
        for number, state in enumerate(snapshot.executor.states()):
            wanted.add_metric([str(number)], state.replicas)
            ready.add_metric([str(number)], state.ready)
        yield from (wanted, ready)


class Metrics:
    def __init__(self, service: Service) -> None:
        registry = self._registry = CollectorRegistry()
        registry.register(_IndexCollector(service.versions))
        ProcessCollector(registry=registry)
        admitted = Gauge("searchd_queries", "Queries running or waiting.", registry=registry)
        admitted.set_function(lambda: service.queue.admitted)
        self._requests = Counter(
            "searchd_requests", "Requests answered.", ["route", "status"], registry=registry
        )
        self._seconds = Histogram(
            "searchd_request_seconds",
            "Time to answer.",
            ["route"],
            buckets=_BUCKETS,
            registry=registry,
        )

    def observe(self, route: str, status: int, seconds: float) -> None:
        self._requests.labels(route, status).inc()
        self._seconds.labels(route).observe(seconds)

    def render(self) -> bytes:
        return generate_latest(self._registry)
