"""A plant as the tables, and the text, of a case file that reads back to the same plant."""

from __future__ import annotations

import numbers
import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np
import tomlkit

from flocsheet.files.case import FORMAT, from_dict
from flocsheet.files.text import PathLike
from flocsheet.flowsheet.errors import InputError
from flocsheet.flowsheet.flowsheet import Flowsheet
from flocsheet.flowsheet.measures import MeasureError, split_measure
from flocsheet.flowsheet.quantity import COMPUTED

_WEIGHTS = ("minimize", "weights")  # tables by path whose numbers are not values of that path


def case_tables(case: Flowsheet) -> dict[str, Any]:
    """Plain data, in which every bare number of a dimensional quantity has gained its unit."""
    parts = {
        name: _with_units(case, _plain(part.written, name), name)
        for name, part in case.parts.items()
    }
    _check_named("kinetics", case.kinetics, "model")
    units = {}
    for name, unit in case.units.items():
        _check_named(name, unit, "type")
        to = unit.to["out"] if list(unit.to) == ["out"] else dict(unit.to)
        units[name] = {"type": unit.type, **parts[name], **({"to": to} if to else {})}
    tables = {
        "format": FORMAT,
        "name": case.name,
        "train": case.train,
        "display_units": case.display_units,
        "plant": parts["plant"],
        "kinetics": {"model": case.kinetics.model, **parts["kinetics"]},
        **{name: parts[name] for name in case.sections},
        "units": units,
    }
    studies = {key: _with_units(case, _plain(table, key), "") for key, table in case.tables.items()}
    return {key: entry for key, entry in tables.items() if entry} | studies


def case_text(case: Flowsheet, path: PathLike) -> str:
    """The TOML of a case that is to be kept at `path`."""
    path, tables = Path(path).resolve(), case_tables(case)
    for name, record in case.records.items():
        if name not in tables.get("records", {}):
            raise InputError(
                f"records.{name}: a case file can only name a data file. Write this record to "
                "one, or save a result as .json, which holds its records."
            )
        if record.source:
            tables["records"][name]["file"] = _seen_from(path.parent, record.source)
    classes = [type(each) for each in (case.kinetics, *case.units.values())]
    from_dict(tables, {}, classes, path)  # never write a case that would not load
    return tomlkit.dumps(_laid_out(tables))


def _check_named(place: str, part: object, key: str) -> None:
    """Under its parent's name, a subclass would come back as its parent."""
    if not vars(type(part)).get(key):
        raise InputError(f"{place}: to be saved, {type(part).__name__} needs a `{key}` of its own.")


def _seen_from(folder: Path, file: Path) -> str:
    try:
        return Path(os.path.relpath(file.resolve(), folder)).as_posix()
    except ValueError:  # on another drive
        return file.resolve().as_posix()


def _plain(written: Any, place: str) -> Any:
    """What Python allows, as what TOML and JSON can hold."""
    if isinstance(written, np.ndarray | np.generic):
        written = written.tolist()
    if isinstance(written, Mapping):
        return {str(key): _plain(inner, f"{place}.{key}") for key, inner in written.items()}
    if isinstance(written, list | tuple | range):
        return [_plain(inner, place) for inner in written]
    if written is None:
        return COMPUTED
    if isinstance(written, str | int):
        return written
    if isinstance(written, numbers.Real):
        return float(written)
    if hasattr(written, "isoformat"):
        return written.isoformat()
    raise InputError(f"{place}: {written!r:.60} cannot be saved. Use text, numbers and lists.")


def _with_units(case: Flowsheet, written: Any, path: str) -> Any:
    """`path` is the keys so far. Where they end in a quantity's path, values take its unit."""
    if isinstance(written, dict):
        return {
            key: inner if key in _WEIGHTS else _with_units(case, inner, f"{path}.{key}")
            for key, inner in written.items()
        }
    if isinstance(written, list):
        return [_with_units(case, inner, path) for inner in written]
    keys = path.removesuffix(".min").removesuffix(".max").split(".")
    endings = (".".join(keys[n:]) for n in range(len(keys)))
    unit = next((case.quantities[each].unit for each in endings if each in case.quantities), "")
    if not unit or isinstance(written, bool):
        return written
    try:
        value, written_unit = split_measure(str(written))
    except MeasureError:
        return written
    return written if written_unit else f"{repr(value).removesuffix('.0')} {unit}"


def _laid_out(table: dict[str, Any], keys: tuple[str, ...] = ()) -> Any:
    """Ports and limits go on one line each, as people write them."""
    if (keys[:1] == ("limits",) and len(keys) > 1) or (keys[:1] == ("units",) and len(keys) > 2):
        inline = tomlkit.inline_table()
        inline.update(table)
        return inline
    return {
        key: _laid_out(inner, (*keys, key)) if isinstance(inner, dict) else inner
        for key, inner in table.items()
    }
