"""The published design ranges of each train."""

from __future__ import annotations

from collections.abc import Iterable

from flocsheet.flowsheet.builder import Builder
from flocsheet.flowsheet.flowsheet import Flowsheet
from flocsheet.flowsheet.measures import convert
from flocsheet.flowsheet.part import Section
from flocsheet.flowsheet.quantity import Range

US_LOADING = "lb/d/1000 ft3"
TABLE_III = {  # F/M, then volumetric loading
    "conventional": ((0.2, 0.5), (20, 50)),
    "tapered": ((0.2, 0.5), (20, 50)),
    "step": ((0.2, 0.5), (50, 75)),
    "high-rate": ((0.5, 2.0), (125, 200)),
    "complete-mix": ((0.6, 0.6), (60, 60)),
    "extended-aeration": ((0.05, 0.2), (15, 20)),
    "contact-stabilization": ((0.15, 0.35), (35, 70)),
}
BENGTSON_COLUMNS = (
    ("food_to_mass", "1/d"),
    ("volumetric_loading", "kg/m3/d"),
    ("hrt", "h"),
    ("srt", "d"),
    ("mlss", "g/m3"),
    ("recycle_ratio", "%"),
)
BENGTSON_TABLES = {
    "conventional": ((0.2, 0.4), (0.3, 0.7), (4, 8), (3, 15), (1000, 3000), (25, 75)),
    "complete-mix": ((0.2, 0.6), (0.3, 1.6), (3, 5), (3, 15), (1500, 4000), (25, 100)),
    "extended-aeration": ((0.04, 0.1), (0.1, 0.3), (20, 30), (20, 40), (2000, 5000), (50, 150)),
}

# path, low, high, their unit, source. A path that starts with a type applies to each such unit.
_Row = tuple[str, float, float, str, str]
_MOST_RECYCLE = ("clarifier.recycle_ratio", 0, 100, "%", "Graves and Yu, chapter 2, section 3")


def _bengtson(train: str, tank: str = "plant") -> dict[str, _Row]:
    owners = {"recycle_ratio": "clarifier", "mlss": tank}
    return {
        name: (f"{owners.get(name, 'plant')}.{name}", *span, unit, "Bengtson, Tables 1 and 2")
        for (name, unit), span in zip(BENGTSON_COLUMNS, BENGTSON_TABLES[train], strict=True)
    }


def _graves_yu(train: str) -> dict[str, _Row]:
    (food, loading), source = TABLE_III[train], "Graves and Yu, Table III"
    return {
        "food_to_mass": ("plant.food_to_mass", *food, "1/d", source),
        "volumetric_loading": ("plant.volumetric_loading", *loading, US_LOADING, source),
    }


_SECOND_STAGE = _bengtson("extended-aeration", tank="aeration_tank")
_ROWS: dict[str, list[_Row]] = {
    **{train: list(_bengtson(train).values()) for train in BENGTSON_TABLES},
    **{train: [*_graves_yu(train).values(), _MOST_RECYCLE] for train in ("step", "high-rate")},
    "tapered": list((_bengtson("conventional") | _graves_yu("tapered")).values()),
    "contact-stabilization": [
        *_graves_yu("contact-stabilization").values(),
        _MOST_RECYCLE,
        ("aeration_tank.detention", 0.5, 2, "h", "Bengtson, section 6"),
        ("stabilization_tank.detention", 2, 6, "h", "Graves and Yu, chapter 3, section 13"),
    ],
    "two-stage": [_SECOND_STAGE[name] for name in ("mlss", "srt", "recycle_ratio")],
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
