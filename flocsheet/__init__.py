"""Flocsheet: design activated sludge plants. Everything public is listed here or in `extend`."""

from __future__ import annotations

import importlib
from typing import Any

__version__ = "0.1.0"

# Each is imported on first use: Pyomo, CasADi and pandas would slow every command's start.
_HOMES = {
    "InputError": "flowsheet.errors",
    "NoSolutionError": "flowsheet.errors",
    "Plant": "plant",
    "Result": "result",
    "capacity": "studies.capacity",
    "compare": "files.comparison",
    "design_loads": "studies.design_loads",
    "fit": "studies.fit",
    "global_sensitivity": "studies.global_sensitivity",
    "load": "files.case",
    "load_result": "files.saved",
    "loads": "files.case",
    "method": "studies.methods",
    "methods": "studies.methods",
    "read_record": "files.records",
    "reliable_design": "studies.reliability",
    "sensitivity": "studies.sensitivity",
    "simulate": "studies.simulate",
    "solve_pyomo": "studies.extended",
    "sweep": "studies.sweep",
    "train": "files.case",
    "uncertainty": "studies.uncertainty",
}
_MODULES = {
    "estimates": "library.estimates",
    "extend": "extend",
    "kinetics": "library.kinetics",
    "units": "units",
}
__all__ = sorted([*_HOMES, *_MODULES])


def __getattr__(name: str) -> Any:
    if name in _MODULES:
        return importlib.import_module(f"flocsheet.{_MODULES[name]}")
    if name in _HOMES:
        return getattr(importlib.import_module(f"flocsheet.{_HOMES[name]}"), name)
    raise AttributeError(f"module 'flocsheet' has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
