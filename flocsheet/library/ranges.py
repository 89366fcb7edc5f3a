"""The published design ranges of each train."""

from __future__ import annotations

from collections.abc import Iterable

from flocsheet.flowsheet.builder import Builder
from flocsheet.flowsheet.flowsheet import Flowsheet
from flocsheet.flowsheet.measures import convert
from flocsheet.flowsheet.part import Section
from flocsheet.flowsheet.quantity import Range

_BENGTSON = "Bengtson, Tables 1 and 2"
_GRAVES_YU = "Graves and Yu, Table III"
_CONTACT = "Graves and Yu, chapter 3, section 13"
_US_LOADING = "lb/d/1000 ft3"

# path, low, high, their unit, source. A path that starts with a type applies to each such unit.
_Row = tuple[str, float, float, str, str]


def _bengtson(*spans: tuple[float, float]) -> list[_Row]:
    columns = (
        ("plant.food_to_mass", "1/d"),
        ("plant.volumetric_loading", "kg/m3/d"),
        ("plant.hrt", "h"),
        ("plant.srt", "d"),
        ("plant.mlss", "g/m3"),
        ("clarifier.recycle_ratio", "%"),
    )
    return [
        (path, *span, unit, _BENGTSON) for (path, unit), span in zip(columns, spans, strict=True)
    ]


def _graves_yu(food_to_mass: tuple[float, float], loading: tuple[float, float]) -> list[_Row]:
    return [
        ("plant.food_to_mass", *food_to_mass, "1/d", _GRAVES_YU),
        ("plant.volumetric_loading", *loading, _US_LOADING, _GRAVES_YU),
        ("clarifier.recycle_ratio", 0, 100, "%", "Graves and Yu, chapter 2, section 3"),
    ]


_PLUG_FLOW = _bengtson((0.2, 0.4), (0.3, 0.7), (4, 8), (3, 15), (1000, 3000), (25, 75))
_EXTENDED = _bengtson((0.04, 0.1), (0.1, 0.3), (20, 30), (20, 40), (2000, 5000), (50, 150))
_ROWS: dict[str, list[_Row]] = {
    "conventional": _PLUG_FLOW,
    "complete-mix": _bengtson((0.2, 0.6), (0.3, 1.6), (3, 5), (3, 15), (1500, 4000), (25, 100)),
    "extended-aeration": _EXTENDED,
    "tapered": [*_graves_yu((0.2, 0.5), (20, 50))[:2], *_PLUG_FLOW[2:]],
    "step": _graves_yu((0.2, 0.5), (50, 75)),
    "high-rate": _graves_yu((0.5, 2.0), (125, 200)),
    "contact-stabilization": [
        *_graves_yu((0.15, 0.35), (35, 70)),
        ("aeration_tank.detention", 0.5, 2, "h", "Bengtson, section 6"),
        ("stabilization_tank.detention", 2, 6, "h", _CONTACT),
    ],
    "two-stage": [
        ("aeration_tank.mlss", *_EXTENDED[4][1:]),
        _EXTENDED[3],
        _EXTENDED[5],
    ],
}


class DesignRanges(Section):
    """Holds a result against the ranges published for the case's `train`."""

    def build(self, b: Builder) -> None:
        """Ranges add no equations."""

    def ranges(self, name: str, flowsheet: Flowsheet) -> Iterable[Range]:
        for pattern, low, high, unit, source in _ROWS.get(flowsheet.train, ()):
            kind, _, quantity = pattern.partition(".")
            owners = [n for n, each in flowsheet.units.items() if each.type == kind]
            for owner in ["plant"] if kind == "plant" else owners:
                to = flowsheet.quantities[f"{owner}.{quantity}"].unit
                yield Range(
                    f"{owner}.{quantity}", convert(low, unit, to), convert(high, unit, to), source
                )
