"""Plants that are hard to draw, or whose names are hard to keep as text."""

from itertools import pairwise

import flocsheet as fs
from flocsheet.flowsheet.part import Unit
from flocsheet.flowsheet.quantity import Quantity
from flocsheet.units import (
    AerationTank,
    Clarifier,
    Influent,
    Outlet,
    PrimaryClarifier,
    Splitter,
)


class Thickener(Unit):
    """A user's own unit: all the solids leave in a share of the water."""

    type = "belt_thickener"
    ports = ("filtrate", "cake")
    quantities = (Quantity("share", "", "Share of the flow in the cake", 0.2, "a guess"),)

    def build(self, b):
        share, fed = b.input("share"), b.inlet.concentrations
        solid = {each.name for each in b.reactions.components if each.particulate}
        clear = {name: 0 * value if name in solid else value for name, value in fed.items()}
        thick = {name: value / share if name in solid else value for name, value in fed.items()}
        b.send("filtrate", (1 - share) * b.inlet.flow, clear)
        b.send("cake", share * b.inlet.flow, thick)


def feed(to, flow=10000):
    return Influent(flow=flow, substrate=200, inert_solids=40, to=to)


def tank(to, volume=1500):
    return AerationTank(volume=volume, to=to)


def clarifier(recycle, waste="sludge", overflow="effluent", **written):
    to = {"overflow": overflow, "recycle": recycle, "waste": waste}
    return Clarifier(**{"recycle_ratio": 0.5, "waste_flow": 80, **written}, to=to)


def plant(name="Plant", **units):
    return fs.Plant(name, units={**units, "effluent": Outlet(), "sludge": Outlet()})


def primary_and_bypass():
    return plant(
        influent=feed("primary"),
        primary=PrimaryClarifier(to={"overflow": "weir", "sludge": "sludge"}),
        weir=Splitter(fraction={"storm": 0.05}, to={"main": "aeration", "storm": "effluent"}),
        aeration=tank("clarifier"),
        clarifier=clarifier("aeration", waste_from="mixed_liquor"),
    )


def parallel_lines():
    return plant(
        influent=feed("split"),
        split=Splitter(fraction={"a": 0.6}, to={"a": "north", "b": "south"}),
        north=tank("north clarifier"),
        south=tank("south clarifier"),
        **{
            "north clarifier": clarifier("north", recycle_ratio=0.3),
            "south clarifier": clarifier("south", recycle_ratio=0.2),
        },
    )


def three_lanes():
    lanes = {"a": "lane1", "b": "lane2", "c": "lane3"}
    return plant(
        influent=feed("split"),
        split=Splitter(fraction={"a": 0.4, "b": 0.3}, to=lanes),
        **{name: tank("clarifier", 800) for name in lanes.values()},
        clarifier=clarifier("return"),
        **{"return": Splitter(fraction={"a": 0.4, "b": 0.3}, to=lanes)},
    )


def two_clarifiers():
    return plant(
        influent=feed("aeration"),
        aeration=tank("split"),
        split=Splitter(fraction={"a": 0.5}, to={"a": "east", "b": "west"}),
        east=clarifier("aeration", recycle_ratio=0.25),
        west=clarifier("aeration", recycle_ratio=0.25),
    )


def own_unit():
    return plant(
        influent=feed("aeration"),
        aeration=tank("clarifier"),
        clarifier=clarifier("aeration", waste="belt"),
        belt=Thickener(to={"filtrate": "aeration", "cake": "sludge"}),
    )


def dosed():
    return fs.train("bardenpho").add(
        "glycerol", Influent(flow=1, S_S=1e5, carries="carbon", to=_first_tank("bardenpho"))
    )


def _first_tank(train):
    return next(name for name, unit in fs.train(train).units.items() if unit.is_tank)


LONG = "Aeration basin number 3 (the old rectangular one, north of the road) lane B"
MARKUP = '<img src><script>alert("x")</script> & $a_b$ [bold]'
FORMULA = "@SUM(1+1)"


def odd_names():
    return plant(
        f"=1+1 </title>{MARKUP}\x1b[31m",
        **{
            FORMULA: feed(LONG),
            LONG: tank(MARKUP),
            MARKUP: tank("曝気槽"),
            "曝気槽": tank("W" * 40),
            "W" * 40: clarifier(LONG),
        },
    )


def fifty_tanks():
    names = [*(f"tank{n + 1}" for n in range(50)), "clarifier"]
    tanks = {name: tank(after, 60) for name, after in pairwise(names)}
    return plant(influent=feed("tank1"), **tanks, clarifier=clarifier("tank1"))


AWKWARD = (
    primary_and_bypass,
    parallel_lines,
    three_lanes,
    two_clarifiers,
    own_unit,
    dosed,
    odd_names,
    fifty_tanks,
)
