"""BSM1 under its dry-weather influent: 14 days beside bsm2-python, and a year.

python -m benchmarks.dynamic [FILE] [--alone]

Each time includes compiling the plant and finding its steady state, but not Python's imports. The
influent file is not redistributed: put bsm1_influent_dry.csv in ../shared/data, or name it as the
argument.
"""

from __future__ import annotations

import json
import resource
import sys
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path
from time import perf_counter

import pandas as pd

import flocsheet as fs
from benchmarks import peers

DRY_WEATHER = Path(__file__).parents[2] / "shared" / "data" / "bsm1_influent_dry.csv"
PUBLISHED_S_NH = 4.7589


def dry_weather(file: Path) -> pd.DataFrame:
    """The benchmark's file, with a column for each path."""
    table = pd.read_csv(file, index_col="t").drop(columns="TSS").rename(columns={"Q": "flow"})
    return table.add_prefix("influent.")


def _timed(file: Path, **settings: float) -> tuple[float, float]:
    """Seconds, and the flow-weighted ammonia of the effluent."""
    record, simulate, plant = dry_weather(file), fs.simulate, fs.train("bsm1")
    start = perf_counter()
    run = simulate(plant, record=record, interval="15 min", **settings)
    return perf_counter() - start, run.summary["effluent.S_NH"].flow_weighted_mean


def _year(file: Path) -> tuple[float, float]:
    """Seconds, and the peak memory of the process in MB."""
    seconds, _ = _timed(file, repeat=27, duration=365)
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return seconds, peak / (1e6 if sys.platform == "darwin" else 1e3)


def measure(file: Path = DRY_WEATHER) -> dict[str, float]:
    with ProcessPoolExecutor(1, get_context("spawn")) as fresh:
        year, memory = fresh.submit(_year, file).result()
    fortnight = min(_timed(file, duration=14)[0] for _ in range(3))
    _, ammonia = _timed(file, repeat=2, evaluate_from=21)
    return {
        "simulate_s": fortnight,
        "S_NH": ammonia,
        "S_NH_error": ammonia / PUBLISHED_S_NH - 1,
        "year_s": year,
        "year_peak_MB": memory,
    }


def main() -> None:
    ours = measure(*(Path(each) for each in sys.argv[1:] if each != "--alone"))
    print("flocsheet", json.dumps(ours, indent=1))
    if "--alone" not in sys.argv:
        theirs = peers.measure("bsm2-python", "dry")
        print(json.dumps(theirs, indent=1))
        if "skipped" not in theirs:
            ratio = theirs["simulate_s"] / ours["simulate_s"]
            print(f"bsm2-python / flocsheet (at least 15): {ratio:.1f}")


if __name__ == "__main__":
    main()
