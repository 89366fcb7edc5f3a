"""How often the 95 % intervals of `fit` cover known constants, and how long a fit takes."""

from __future__ import annotations

import time
from pathlib import Path

import numpy as np
import pandas as pd

import flocsheet as fs

CASES = Path(__file__).parent.parent / "cases"
TRUTH = {
    "kinetics.max_growth_rate": 4.0,
    "kinetics.half_saturation": 50.0,
    "kinetics.growth_yield": 0.55,
    "kinetics.decay_rate": 0.1,
}
DETENTIONS = np.array([0.32, 0.36, 0.45, 0.6, 1, 2, 4, 8])  # days
FEED = 600.0  # g/m3


def chemostat() -> fs.Plant:
    """A once-through tank of 1 m3, with the default constants to start from."""
    units = {
        "influent": fs.units.Influent(flow=1, substrate=FEED, to="tank"),
        "tank": fs.units.AerationTank(volume=1, to="effluent"),
        "effluent": fs.units.Outlet(),
    }
    return fs.Plant(kinetics=fs.kinetics.Monod(debris_fraction=0), units=units)


def exact_runs() -> pd.DataFrame:
    """By the closed forms (Han and Lim, eqs. 2g and 2j), so that the solver is checked too."""
    fastest, half, growth_yield, decay = TRUTH.values()
    lost = 1 + decay * DETENTIONS
    substrate = half * lost / (DETENTIONS * fastest - lost)
    return pd.DataFrame(
        {
            "influent.flow": 1 / DETENTIONS,
            "effluent.substrate": substrate,
            "tank.mlss": growth_yield * (FEED - substrate) / lost,
        }
    )


def covered(trials: int, seed: int = 0, confidence: float = 0.95) -> np.ndarray:
    """For each trial and constant, whether its interval holds the truth.

    Substrate has a relative error of 5 % and solids one of 8 g/m3. The fit is told neither size.
    """
    plant, exact, random = chemostat(), exact_runs(), np.random.default_rng(seed)
    hits = []
    for _ in range(trials):
        noisy = exact.copy()
        noisy["effluent.substrate"] *= random.lognormal(0, 0.05, len(exact))
        noisy["tank.mlss"] += random.normal(0, 8, len(exact))
        found = fs.fit(
            plant,
            records=noisy,
            estimate=list(TRUTH),
            errors={"effluent.substrate": "relative"},
            confidence=confidence,
        ).estimates
        hits.append([found[path].low <= value <= found[path].high for path, value in TRUTH.items()])
    return np.array(hits)


def measure(trials: int = 400) -> dict[str, float]:
    covered(1)  # pays for the imports
    began = time.process_time()
    shares = covered(trials).mean(axis=0)
    figures = {"steady_fit_s": (time.process_time() - began) / trials}
    for path, share in zip(TRUTH, shares.tolist(), strict=True):
        figures[f"coverage_{path.partition('.')[2]}"] = share
    for case in ("han-lim", "nagesh"):
        began = time.process_time()
        fs.fit(fs.load(CASES / f"{case}.toml"))
        figures[f"{case.replace('-', '_')}_s"] = time.process_time() - began
    return figures


if __name__ == "__main__":
    for name, figure in measure().items():
        print(f"{name}: {figure:.3g}")
