"""The speed of BSM1's steady state, side by side with the peers.

python -m benchmarks.steady [--alone]
"""

from __future__ import annotations

import json
import resource
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from statistics import median
from typing import Any

import numpy as np

import flocsheet as fs
from benchmarks import peers
from flocsheet.library.trains import starter

CHANGE = {"tank5.kla": 92.4}  # the same as the peers make


def tanks_in_series(count: int) -> Any:
    """BSM1 with its volume in `count` equal tanks, the first third unaerated."""
    bsm1 = fs.train("bsm1")
    plant = fs.Plant(kinetics=bsm1.kinetics, air={"saturation": 8})
    for name in ("influent", "split", "clarifier", "effluent", "sludge"):
        plant.add(name, bsm1.units[name])
    for n in range(1, count + 1):
        following = f"tank{n + 1}" if n < count else "split"
        kla = 0 if n <= count / 3 else 188
        plant.add(f"tank{n}", fs.units.AerationTank(volume=6000 / count, kla=kla, to=following))
    return plant


def optima_from_random_starts(starts: int = 20, seed: int = 1) -> list[float]:
    """The annual cost reached from each start, drawn evenly within the starter's bounds."""
    plant, rng = fs.train("bsm1"), np.random.default_rng(seed)
    bounds = {
        path: [plant.read(path, end) for end in ends]
        for path, ends in plant.tables["optimize"]["vary"].items()
    }
    results = (
        plant.optimize({p: rng.uniform(*ends) for p, ends in bounds.items()}) for _ in range(starts)
    )
    return [result["cost.annual"] if result.ok else np.inf for result in results]


def _timed(task: Callable[[], Any], rounds: int) -> float:
    """The median, after one round that loads what is needed."""
    seconds = []
    for _ in range(rounds + 1):
        began = time.perf_counter()
        answer = task()
        seconds.append(time.perf_counter() - began)
        assert getattr(answer, "ok", True)
    return median(seconds[1:])


def _python(*arguments: str) -> str:
    return subprocess.run(
        [sys.executable, *arguments], check=True, capture_output=True, text=True
    ).stdout


def _one_size(count: int) -> None:
    seconds = _timed(lambda: tanks_in_series(count).solve(), 3)
    print(json.dumps([seconds, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024]))


def measure() -> dict[str, float]:
    plant, figures = fs.train("bsm1"), {}
    with tempfile.TemporaryDirectory() as folder:
        case = Path(folder, "bsm1.toml")
        case.write_text(starter("bsm1"))
        figures["imports_s"] = _timed(
            lambda: _python("-c", "import pyomo.core, casadi, networkx"), 9
        )
        figures["command_s"] = _timed(lambda: _python("-m", "flocsheet", "solve", str(case)), 9)
    figures["build_and_solve_s"] = _timed(lambda: fs.train("bsm1").solve(), 21)
    figures["resolve_s"] = _timed(lambda: plant.solve(CHANGE), 501)
    figures["optimize_s"] = _timed(lambda: fs.train("bsm1").optimize(), 7)
    for count in (5, 50, 500):
        found = _python("-c", f"from benchmarks.steady import _one_size; _one_size({count})")
        figures[f"tanks_{count}_s"], figures[f"tanks_{count}_mb"] = json.loads(found)
    optima = np.array(optima_from_random_starts())
    figures["starts_at_one_optimum"] = int((optima < optima.min() * (1 + 1e-6)).sum())
    return figures


def main() -> None:
    ours = measure()
    print("flocsheet", json.dumps(ours, indent=1))
    ratios = {
        "command / imports (at most 2)": ours["command_s"] / ours["imports_s"],
        "optimise / build and solve (at most 10)": ours["optimize_s"] / ours["build_and_solve_s"],
        "50 tanks / 5 (at most 15)": ours["tanks_50_s"] / ours["tanks_5_s"],
        "500 tanks / 50 (at most 15)": ours["tanks_500_s"] / ours["tanks_50_s"],
    }
    if "--alone" not in sys.argv:
        theirs = {name: peers.measure(name, "steady") for name in peers.PEERS}
        print(json.dumps(theirs, indent=1))
        fastest = min(t["build_s"] + t["solve_s"] for t in theirs.values() if "skipped" not in t)
        ratios["fastest peer / build and solve (at least 20)"] = fastest / ours["build_and_solve_s"]
        if "solve_s" in theirs["qsdsan"]:
            ratios["QSDsan's solve / re-solve (at least 1000)"] = (
                theirs["qsdsan"]["solve_s"] / ours["resolve_s"]
            )
    for label, ratio in ratios.items():
        print(f"{label}: {ratio:.1f}")


if __name__ == "__main__":
    main()
