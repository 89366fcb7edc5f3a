"""Dividing a flow."""

from __future__ import annotations

from collections.abc import Iterable

from flocsheet.flowsheet.builder import UnitBuilder
from flocsheet.flowsheet.flowsheet import Flowsheet
from flocsheet.flowsheet.kinetics import Kinetics
from flocsheet.flowsheet.part import Unit
from flocsheet.flowsheet.quantity import Quantity

_WAYS = ("fraction", "flow", "ratio")


class Splitter(Unit):
    """Names its own ports. Give each a fraction, flow or ratio, but one, which takes the rest."""

    type = "splitter"
    ports = ()

    def allowed_ports(self) -> tuple[str, ...]:
        return tuple(self.to) or ("a", "b")

    def declare(self, kinetics: Kinetics) -> Iterable[Quantity]:
        for port in self.to:
            settles = "wasting" if port == "waste" else f"split {port}"
            yield Quantity(f"fraction.{port}", "", "Share of the inflow", upper=1, settles=settles)
            yield Quantity(f"flow.{port}", "m3/d", "Flow", settles=settles, headline=True)
            yield Quantity(f"ratio.{port}", "", "Flow / plant influent", settles=settles)

    def check(self, name: str, flowsheet: Flowsheet) -> Iterable[str]:
        given = {path for path, value in flowsheet.given.items() if value is not None}
        if len(self.to) < 2:
            yield f'{name}.to: name two ports or more, as in to = {{ a = "one", b = "two" }}.'
        elif all(any(f"{name}.{way}.{port}" in given for way in _WAYS) for port in self.to):
            yield f"{name}: every port has a share. Leave one out, to take the rest."
        elif sum(flowsheet.given.get(f"{name}.fraction.{p}") or 0 for p in self.to) > 1 + 1e-12:
            yield f"{name}.fraction: these add up to more than 1. Lower them."

    def build(self, b: UnitBuilder) -> None:
        inflow, influent = b.inlet.flow, b.ref("plant.flow")
        bases = {"fraction": inflow, "flow": 1, "ratio": influent}
        given = {port: [way for way in _WAYS if b.is_given(f"{way}.{port}")] for port in self.to}
        unsaid = [port for port in self.to if not given[port]]
        # The rest goes to the main line: not to waste, nor by a port marked "computed".
        rest = min(reversed(unsaid), key=lambda port: port == "waste" or _freed(b, port))
        flows, taken = {}, {}
        for port in (port for port in self.to if port != rest):
            way = taken[port] = (given[port] or ["fraction"])[0]
            start = 0.005 if port == "waste" else 1 / len(self.to)
            flows[port] = b.input(f"{way}.{port}", start) * bases[way]
        flows[rest] = inflow - sum(flows.values())
        for port, flow in flows.items():
            b.send(port, flow, b.inlet.concentrations)
            for way in (way for way in _WAYS if way != taken.get(port)):
                b.report(f"{way}.{port}", flow / bases[way])
            if b.is_recycle(port):
                b.install("pump", flow=flow, duty="internal")
            elif port == "waste":
                b.install("pump", flow=flow, duty="waste")


def _freed(b: UnitBuilder, port: str) -> bool:
    return any(b.is_freed(f"{way}.{port}") for way in _WAYS)
