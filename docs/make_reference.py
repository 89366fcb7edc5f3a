"""Write reference.md from the declarations of the quantities. Run it with `make reference`."""

from __future__ import annotations

from collections.abc import Iterable
from pathlib import Path
from typing import Any

import flocsheet as fs
from flocsheet.flowsheet.quantity import Option, Quantity

INTRODUCTION = """# Reference

Generated from the declarations in the source by `make reference`.

A path is a part's name, a dot and a name below: `aeration.volume`, `kinetics.decay_rate`. Units
are those of JSON and Python. Any quantity may be given; one with no default is otherwise computed.
Influents, tanks and outlets also have a quantity for each component of the kinetic model, and
influents and outlets one for each composite. A tank of several compartments has them for each, as
in `aeration.compartment2.substrate`.
"""


def _table(columns: str, rows: Iterable[Iterable[Any]]) -> list[str]:
    lines = ["| " + " | ".join(map(str, row)) + " |" for row in rows]
    return [columns, "|---" * (columns.count("|") - 1) + "|", *lines, ""] if lines else []


def _quantities(declared: Iterable[Quantity]) -> list[str]:
    rows = (
        (
            f"`{q.name}`",
            q.unit,
            q.description,
            "" if q.default is None else f"{q.default:.6g}",
            q.source,
        )
        for q in declared
    )
    return _table("| Quantity | Unit | Meaning | Default | Source |", rows)


def _options(declared: Iterable[Option]) -> list[str]:
    def values(option: Option) -> str:
        if isinstance(option.default, bool):
            return "true, false"
        return ", ".join(option.choices) or f"1 to {option.most}"

    rows = ((f"`{o.name}`", o.description, values(o), str(o.default).lower()) for o in declared)
    return _table("| Option | Meaning | Values | Default |", rows)


def _head(title: str, part: Any) -> list[str]:
    return [f"### {title}", "", part.__doc__.partition("\n")[0], "", *_options(part.options)]


def _variants(part: Any) -> list[Any]:
    """The part with each of its choices and switches, one at a time."""
    settings = (
        {option.name: choice}
        for option in part.options
        for choice in option.choices or (True,) * isinstance(option.default, bool)
    )
    return [part, *map(part.changed, settings)]


def _units(asm1: Any) -> list[str]:
    lines = ["## Units", ""]
    kinetic = {
        q.name for q in (*asm1.concentrations(), *asm1.composites(), *asm1.influent_fractions)
    }
    aerated = {q.name for q in fs.units.AerationTank().declare(asm1)}
    for name in fs.units.__all__:
        unit = getattr(fs.units, name)(to={"PORT": ""} if name == "Splitter" else None)
        unit = unit.changed({"layers": 1}) if name == "Clarifier" else unit
        lines += _head(f"`{unit.type}`", unit)
        ports = [*unit.ports, *(f"{port} (optional)" for port in unit.optional_ports)]
        lines += [f"Ports: {', '.join(ports)}.", ""] * (len(ports) > 1)
        seen = set(kinetic)
        if isinstance(unit, fs.units.AerationTank) and name != "AerationTank":
            lines += ["It has the quantities of `aeration_tank` too.", ""]
            seen |= aerated
        for variant in _variants(unit):
            new = [q for q in variant.declare(asm1) if q.name not in seen]
            seen.update(q.name for q in new)
            if new and variant is not unit:
                setting, choice = list(variant.written.items())[-1]
                lines += [f'With `{setting} = "{choice}"`:', ""]
            lines += _quantities(new)
    return lines


def _kinetics() -> list[str]:
    lines, shown = ["## Kinetics", ""], {}
    for model in (
        getattr(fs.kinetics, name)() for name in sorted(fs.kinetics.__all__, key="Monod".__ne__)
    ):
        fullest = _variants(model)[-1]
        declared = list(fullest.declare(fullest))
        lines += _head(f"`{model.model}`", model)
        if shared := [q.name for q in declared if q in shown]:
            lines += [f"As for `monod`: {', '.join(f'`{name}`' for name in shared)}.", ""]
        lines += _quantities(q for q in declared if q not in shown)
        components = [c for c in fullest.tracked if c not in shown]
        lines += _table(
            "| Component | Unit | Meaning |",
            ((f"`{c.name}`", c.unit, c.description) for c in components),
        )
        composites = ", ".join(f"`{q.name}`" for q in model.composites())
        lines += [f"Composites: {composites}.", ""]
        if model.influent_fractions:
            lines += ["Every influent gains:", "", *_quantities(model.influent_fractions)]
        shown = shown or dict.fromkeys([*declared, *components])
    return lines


def reference() -> str:
    asm1 = fs.kinetics.ASM1()
    plant, lines = fs.Plant(), [INTRODUCTION, "## The whole plant", ""]
    for name, part in {"plant": plant.totals, **plant.sections}.items():
        declared = list(part.declare(plant.kinetics)) or list(part.declare(asm1))
        lines += [*_head(f"`{name}`", part), *_quantities(declared)] if declared else []
    return "\n".join([*lines, *_units(asm1), *_kinetics()])


if __name__ == "__main__":
    Path(__file__).with_name("reference.md").write_text(reference())
