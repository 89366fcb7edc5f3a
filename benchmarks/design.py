"""The design studies: load cases, compare and sensitivity."""

from __future__ import annotations

import time
from collections.abc import Callable
from pathlib import Path

import flocsheet as fs

CASES = Path(__file__).parent.parent / "cases"


def _seconds(study: Callable[[], object]) -> float:
    began = time.perf_counter()
    study()
    return time.perf_counter() - began


def measure() -> dict[str, float]:
    plant = fs.train("bsm1")
    seasons, trains = fs.load(CASES / "seasons.toml"), fs.load(CASES / "compare.toml")
    return {
        "bsm1_elasticities_s": _seconds(lambda: fs.sensitivity(plant)),
        "bsm1_optimum_elasticities_s": _seconds(lambda: fs.sensitivity(plant, optimum=True)),
        "five_load_cases_s": _seconds(seasons.optimize),
        "five_trains_compared_s": _seconds(lambda: fs.compare(trains)),
    }


if __name__ == "__main__":
    for name, figure in measure().items():
        print(f"{name}: {figure:.3g}")
