"""Comparing trains, which starts by reading their starter cases."""

from __future__ import annotations

from collections.abc import Callable, Sequence

from flocsheet.files.case import train
from flocsheet.flowsheet.flowsheet import Flowsheet, check_plant
from flocsheet.library.trains import train_names
from flocsheet.studies.compare import Comparison, compare_trains, read_compare
from flocsheet.studies.survey import overridden


def compare(
    plant: Flowsheet,
    trains: str | Sequence[str] | None = None,
    *,
    progress: Callable[[int, int], None] | None = None,
) -> Comparison:
    """Optimise each train on the plant's influent, kinetics, prices, limits and load cases.

    With no `trains`, here or in the case, all are compared; those that remove nitrogen only if
    the kinetics have it.
    """
    check_plant(plant)
    named = None if trains is None else [trains] if isinstance(trains, str) else list(trains)
    names = read_compare(plant, overridden(plant, "compare", trains=named))
    starters = {name: train(name) for name in names or train_names()}
    if not names and not _has_nitrogen(plant):
        starters = {name: each for name, each in starters.items() if not _has_nitrogen(each)}
    return compare_trains(plant, starters, progress)


def _has_nitrogen(plant: Flowsheet) -> bool:
    return any(each.name == "total_nitrogen" for each in plant.kinetics.composites())
