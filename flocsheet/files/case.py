"""Case files: TOML, format 1. Reading one runs no code."""

from __future__ import annotations

import importlib
import tomllib
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from flocsheet import units
from flocsheet.files.text import PathLike, decode, read_bytes
from flocsheet.flowsheet.errors import InputError, Problems, nearest, suggest
from flocsheet.flowsheet.flowsheet import Changes, check_unit_count
from flocsheet.flowsheet.kinetics import Kinetics
from flocsheet.flowsheet.part import Unit
from flocsheet.library.kinetics import MODELS
from flocsheet.library.trains import starter
from flocsheet.plant import Plant

FORMAT = 1
LARGEST_CASE = 2_000_000  # bytes
_TEXTS = ("name", "train", "display_units")
_PARTS = ("plant", "kinetics", "air", "cost", "units", "limits")
# Each study reads its own table, with reader(flowsheet, written, needs_unit=...).
STUDY_READERS = {
    "records": "flocsheet.files.records:read_records",  # first: the others refer to them
    "conditions": "flocsheet.studies.conditions:read_conditions",
    "optimize": "flocsheet.studies.brief:read_brief",
    "compare": "flocsheet.studies.compare:read_compare",
    "methods": "flocsheet.studies.methods:read_methods",
    "sweep": "flocsheet.studies.sweep:read_sweep",
    "sensitivity": "flocsheet.studies.sensitivity:read_sensitivity",
    "uncertainty": "flocsheet.studies.uncertainty:read_uncertainty",
    "simulate": "flocsheet.studies.simulate:read_simulate",
    "fit": "flocsheet.studies.fit:read_fit",
}


def load(path: PathLike, *, extensions: Iterable[type] = ()) -> Plant:
    """Read a case file. `extensions` are your own unit and kinetics classes that it names."""
    return read_case(path, {}, extensions)


def loads(text: str, *, extensions: Iterable[type] = ()) -> Plant:
    """Read a case from its text."""
    return from_dict(_parse(text.removeprefix("\ufeff"), "case"), {}, extensions)


def train(name: str) -> Plant:
    """A train's starter case, as `flocsheet new` prints it."""
    return loads(starter(name))


def read_case(path: PathLike, changes: Changes, extensions: Iterable[type] = ()) -> Plant:
    """A case file with changes applied before it is checked."""
    text = decode(read_bytes(path, LARGEST_CASE), str(path))
    return from_dict(_parse(text, str(path)), changes, extensions, Path(path).resolve())


def from_dict(
    data: Mapping[str, Any],
    changes: Changes,
    extensions: Iterable[type] = (),
    source: Path | None = None,
) -> Plant:
    """A plant from a case's tables, or one InputError with all of their mistakes."""
    problems = Problems()
    case = _outline(data, problems)
    classes: list[Any] = [
        *(getattr(units, name) for name in units.__all__),
        *MODELS.values(),
        *extensions,
    ]
    models = {each.model: each for each in classes if issubclass(each, Kinetics)}
    types = {each.type: each for each in classes if issubclass(each, Unit)}

    check_unit_count(len(case.get("units", {})))
    written = dict(case.get("kinetics", {}))
    model = _choose("kinetics.model", written.pop("model", "monod"), models, problems)
    if model is None:  # without it, no component's name can be checked
        raise InputError(*problems.found)
    texts = {key: case[key] for key in _TEXTS if key in case}
    plant = Plant(
        kinetics=model().changed(written), air=case.get("air"), cost=case.get("cost"), **texts
    )
    plant.totals, plant.source = plant.totals.changed(case.get("plant", {})), source
    plant.models = models
    plant.tables = {key: case[key] for key in ("limits", *STUDY_READERS) if key in case}
    for name, table in case.get("units", {}).items():
        with problems.gathering():
            plant.add(name, _read_unit(name, table, types, problems))
    for path, value in sorted(changes.items(), key=lambda change: change[0] != "kinetics.model"):
        with problems.gathering():
            plant = plant.changed({path: value})
    with problems.gathering():
        plant.check(needs_unit=True)
    for key in (key for key in plant.tables if key in STUDY_READERS):
        module, _, name = STUDY_READERS[key].partition(":")
        reader = getattr(importlib.import_module(module), name)
        with problems.gathering():
            reader(plant, plant.tables[key], needs_unit=True)
    problems.raise_any()
    return plant


def _parse(text: str, place: str) -> dict[str, Any]:
    if text.lstrip().startswith("{"):
        raise InputError(
            f"{place}: is JSON, but a case is TOML. Write a design with --output FILE.toml, or "
            "open a saved result in Python with flocsheet.load_result."
        )
    try:
        data = tomllib.loads(text.replace("\xa0", " "))  # as pasted from a web page
        _check_depth(data, 12)
    except RecursionError:
        raise InputError(f"{place}: its tables are nested too deeply. Flatten them.") from None
    except ValueError as error:
        raise InputError(
            f"{place}: is not valid TOML: {str(error)[:300]}. A value with a unit needs straight "
            'quotes, as in volume = "4800 m3", and a key may appear only once.'
        ) from None
    return data


def _check_depth(written: Any, room: int) -> None:
    if not room:
        raise RecursionError
    if isinstance(written, dict | list):
        for inner in written.values() if isinstance(written, dict) else written:
            _check_depth(inner, room - 1)


def _outline(data: Mapping[str, Any], problems: Problems) -> dict[str, Any]:
    """The top-level entries that are of the right kind."""
    version = data.get("format")
    if version is None:
        problems.add(f"format: is missing. Put `format = {FORMAT}` on the first line.")
    elif str(version) != str(FORMAT):
        raise InputError(
            f"format: is {version!r:.20}, but this Flocsheet reads format = {FORMAT}. Correct "
            "it, or upgrade Flocsheet."
        )
    known, kept = ("format", *_TEXTS, *_PARTS, *STUDY_READERS), {}
    for key, written in data.items():
        if key not in known:
            problems.add(f"{key}: no such table or key. {suggest(key, known)}")
        elif key in _TEXTS and not isinstance(written, str):
            problems.add(f'{key}: must be text in quotes, as in {key} = "...".')
        elif key in _PARTS and not isinstance(written, dict):
            problems.add(f"{key}: must be a table, headed [{key}].")
        else:
            kept[key] = written
    return kept


def _choose(
    path: str, written: Any, choices: Mapping[str, type], problems: Problems
) -> type | None:
    """The class named. After a slip it is the nearest, so that the rest can still be checked."""
    for name, choice in choices.items():
        if isinstance(written, str) and written.strip().lower() == name.lower():
            return choice
    fault = "is missing" if written is None else f"{written!r:.60} is not known"
    problems.add(f"{path}: {fault}. {suggest(str(written or ''), choices)}")
    return choices.get(nearest(str(written), choices) or "")


def _read_unit(name: str, table: Any, types: Mapping[str, type], problems: Problems) -> Unit:
    """A bare Unit stands in for one that cannot be read."""
    if not isinstance(table, dict):
        problems.add(f"units.{name}: must be a table, headed [units.{name}].")
        return Unit()
    written = dict(table)
    kind = _choose(f"{name}.type", written.pop("type", None), types, problems)
    to = written.pop("to", None)
    if not isinstance(to, str | dict | None):
        problems.add(f'{name}.to: must be a name, or a table of ports: {{ a = "tank1" }}.')
        return Unit()
    return Unit() if kind is None else kind(to=to).changed(written)
