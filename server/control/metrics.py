"""`/metrics`. The figures are read when Prometheus asks, so trading pays nothing for them."""

from collections.abc import Iterator

from prometheus_client import CollectorRegistry, ProcessCollector, generate_latest
from prometheus_client.core import CounterMetricFamily, GaugeMetricFamily, Metric
from prometheus_client.registry import Collector

from ...engine.model.times import SECOND
from ..gateway.gateway import Gateway


class _Figures(Collector):
    def __init__(self, gateway: Gateway) -> None:
        self._gateway = gateway

    def collect(self) -> Iterator[Metric]:
        venue = self._gateway.venue
        day = venue.day
        faulted = sum(engine.market.halt.faulted for engine in day.directory.engines)
        yield GaugeMetricFamily("afterbell_healthy", "0 once order entry has stopped", not venue.failure)
        yield GaugeMetricFamily("afterbell_market_time_seconds", "Since midnight", day.now / SECOND)
        yield GaugeMetricFamily(
            "afterbell_connections", "Client sockets", len(self._gateway.roster.connections)
        )
        if venue.failure:  # the rest may count what was never stored
            return
        yield GaugeMetricFamily("afterbell_faulted_symbols", "Halted by an error in the venue", faulted)
        yield CounterMetricFamily("afterbell_inputs", "Sequenced today", day.sequencer.inputs)
        yield CounterMetricFamily("afterbell_matches", "Match numbers given today", day.last_match)
        yield CounterMetricFamily("afterbell_feed_messages", "Sent today", day.feed.stream.count)
        open_orders = GaugeMetricFamily("afterbell_open_orders", "By account", labels=["account"])
        in_flight = GaugeMetricFamily("afterbell_in_flight", "Requests, by account", labels=["account"])
        sent = CounterMetricFamily("afterbell_replies", "Sent today, by account", labels=["account"])
        for name, port in day.ports.items():
            open_orders.add_metric([name], len(port.blotter.orders))
            in_flight.add_metric([name], len(port.in_flight.requests))
            sent.add_metric([name], port.stream.count)
        yield from (open_orders, in_flight, sent)


def render(gateway: Gateway) -> bytes:
    registry = CollectorRegistry()
    registry.register(_Figures(gateway))
    ProcessCollector(registry=registry)
    return generate_latest(registry)
