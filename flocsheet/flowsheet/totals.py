"""The `plant` section: its temperature, its totals, and the balances over the whole of it."""

from __future__ import annotations

from collections.abc import Iterable

import networkx as nx

from flocsheet.flowsheet.builder import Builder
from flocsheet.flowsheet.kinetics import CONSERVED, Kinetics
from flocsheet.flowsheet.part import Part, Readings
from flocsheet.flowsheet.quantity import Quantity
from flocsheet.flowsheet.smooth import TINY, Expr
from flocsheet.flowsheet.stream import Stream
from flocsheet.flowsheet.wiring import downstream

HOURS = ("h", "h")


class Totals(Part):
    """Plant-wide quantities."""

    quantities = (
        Quantity("flow", "m3/d", "Total influent", positive=True, settles="load", headline=True),
        Quantity("bod_load", "kg/d", "BOD applied to the tanks", settles="load"),
        Quantity("volume", "m3", "Volume of all tanks", settles="size", built=True, headline=True),
        Quantity(
            "hrt",
            "d",
            "Tank volume / influent",
            plausible=(0.01, 200),
            settles="size",
            headline=True,
            shown=HOURS,
        ),
        Quantity(
            "srt",
            "d",
            "Sludge age: solids in the tanks / solids leaving the plant, primary sludge apart",
            positive=True,
            plausible=(0.1, 400),
            settles="wasting",
            headline=True,
        ),
        Quantity("mlss", "g/m3", "Mean suspended solids of all tanks", settles="size"),
        Quantity("food_to_mass", "1/d", "F/M: BOD applied / MLVSS", settles="size", headline=True),
        Quantity(
            "volumetric_loading",
            "kg/m3/d",
            "BOD applied / tank volume",
            settles="size",
            headline=True,
        ),
        Quantity("oxygen_demand", "kg/d", "Oxygen used in all tanks", headline=True),
        Quantity("sludge_production", "kg/d", "Dry solids sent to disposal", headline=True),
    )

    def declare(self, kinetics: Kinetics) -> Iterable[Quantity]:
        yield Quantity(
            "temperature",
            "degC",
            "Water temperature",
            default=kinetics.reference_temperature,
            source="the kinetic model's reference temperature",
            upper=60,
            plausible=(4, 40),
            headline=True,
        )
        yield from self.quantities

    def build(self, b: Builder, graph: nx.MultiDiGraph) -> None:
        streams = b.assembly.streams
        tanks = b.installed("tank")
        treated = downstream(graph, (tank.name for tank in tanks))
        b.assembly.untreated = set(graph) - treated
        ends = {name for name, degree in graph.out_degree() if not degree}
        fed, applied, leaving, lost = [], [], [], []
        for source, destination, port in graph.edges(keys=True):
            stream = streams[source, port]
            if not graph.in_degree(source):
                fed.append(stream)
            if destination in ends:
                leaving.append(stream)
                if source in treated:
                    share = _share_from_tanks(b, graph, source)
                    lost.append(Stream(stream.flow * share, stream.concentrations))
            elif destination in treated and source not in treated:
                applied.append(stream)

        def carried(label: str, among: list[Stream]) -> Expr:
            return sum(s.flow * b.reactions.composite(label, s.concentrations) for s in among)

        b.input("temperature")
        flow = b.report("flow", sum(feed.flow for feed in b.installed("feed")))
        b.report("sludge_production", sum(each.solids for each in b.installed("disposal")))
        volume = b.report("volume", sum(tank.volume for tank in tanks))
        b.report("oxygen_demand", sum(tank.oxygen_demand for tank in tanks))
        if tanks:
            solids = b.share(sum(tank.volume * tank.mlss for tank in tanks))
            load = b.report("bod_load", carried("raw_bod", applied) / 1000)
            b.report("hrt", volume / flow)
            b.report("mlss", solids / volume)
            b.report("srt", solids / carried("tss", lost))
            b.report("food_to_mass", 1000 * load / sum(t.volume * t.mlvss for t in tanks))
            b.report("volumetric_loading", load / volume)
        _close_balances(b, fed, leaving)

    def review(self, readings: Readings) -> Iterable[str]:
        hrt = readings.flowsheet.quantities["plant.hrt"]
        low, high = hrt.plausible or (0, 0)
        if 0 < readings["hrt"] < low or readings["hrt"] > high:
            yield (
                f"plant.hrt is {hrt.say(readings['hrt'])}, which is implausible. Check the volumes "
                "and the flow, and their units."
            )


def _share_from_tanks(b: Builder, graph: nx.MultiDiGraph, name: str, *after: str) -> Expr:
    """Of a unit's solids, as where primary and waste sludge are settled together."""
    if name in b.assembly.untreated:
        return 0
    if graph.nodes[name]["unit"].is_tank or name in after:
        return 1
    feeds = [
        (b.assembly.streams[source, port], _share_from_tanks(b, graph, source, name, *after))
        for source, _, port in graph.in_edges(name, keys=True)
    ]
    if all(isinstance(share, int) and share for _, share in feeds):
        return 1
    loads = [b.share(s.flow * b.reactions.composite("tss", s.concentrations)) for s, _ in feeds]
    treated = sum(load * share for load, (_, share) in zip(loads, feeds, strict=True))
    return b.share(treated / (sum(loads) + TINY))


def _close_balances(b: Builder, fed: list[Stream], leaving: list[Stream]) -> None:
    """Water, solids and each conserved property, from the streams that cross the fence."""
    assembly, reactions = b.assembly, b.reactions
    inflow, outflow = (sum(stream.flow for stream in side) for side in (fed, leaving))
    assembly.closures["water"] = (inflow - outflow, inflow, 0)

    tracked = [each.name for each in reactions.components]
    into, out = (
        {n: b.share(sum(s.load(n) for s in side)) for n in tracked} for side in (fed, leaving)
    )
    reacted = {name: b.share(sum(amounts)) for name, amounts in assembly.reacted.items()}
    supplied = {name: sum(amounts) for name, amounts in assembly.supplied.items()}
    # What no stream carries, such as a gas, crosses the fence as it is made or used.
    drawn = {name: -amount for name, amount in reacted.items() if name not in tracked}

    def close(label: str, content: str, gains: list[dict[str, Expr]], slack: Expr) -> None:
        row = reactions.contents[content]
        terms = [row[n] * each[n] for each in gains for n in row if n in each]
        terms += [-row[n] * out[n] for n in row if n in out]
        assembly.closures[label] = (sum(terms), sum(map(abs, terms)) / 2, slack)

    close("solids", "tss", [into, reacted], 0)
    for label in (each for each in CONSERVED if each in reactions.contents):
        name = "oxygen_demand" if label == "cod" else label
        close(name, label, [into, supplied, drawn], abs(reactions.content(label, reacted)))
