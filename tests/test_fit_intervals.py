"""The intervals of a fit: against ordinary regression, and how often they cover the truth."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy import signal, stats
from support import textbook_plant

import flocsheet as fs
from benchmarks.fit import DETENTIONS, FEED, TRUTH, chemostat, covered, exact_runs
from flocsheet.solvers.simulator import Simulator
from flocsheet.studies.fit.plan import Error
from flocsheet.studies.fit.precision import Precision
from flocsheet.studies.fit.ranges import Ranges
from flocsheet.studies.fit.runs import Prediction
from flocsheet.studies.fit.search import Misfit, Search


def inert_runs():
    """Solids that only pass through: the tank holds srt / hrt times the feed's."""
    plant = textbook_plant({"influent.mineral_solids": 10, "influent.flow": 9600})
    srt = np.array([4.0, 6, 8, 12, 20])
    measured = srt / 0.5 * 25 + np.array([12, -20, 5, 17, -9])
    return plant, pd.DataFrame({"plant.srt": srt, "aeration.mineral_solids": measured}), srt / 0.5


@pytest.mark.parametrize("confidence", [0.8, 0.95])
def test_a_linear_case_gives_the_interval_of_ordinary_regression(confidence):
    plant, runs, x = inert_runs()
    fit = fs.fit(plant, records=runs, estimate="influent.mineral_solids", confidence=confidence)
    y = runs["aeration.mineral_solids"].to_numpy()
    slope = x @ y / (x @ x)
    scatter = np.sqrt(np.sum((y - slope * x) ** 2) / 4)
    interval = stats.t.interval(confidence, 4, slope, scatter / np.sqrt(x @ x))
    found = fit.estimates["influent.mineral_solids"]
    assert (found.value, found.low, found.high) == approx((slope, *interval), rel=1e-5)
    assert fit.scatter["aeration.mineral_solids"] == approx(scatter, rel=1e-5)


def test_a_given_error_is_taken_as_known_and_is_checked():
    plant, runs, x = inert_runs()
    errors = {"aeration.mineral_solids": "2 mg/L"}
    fit = fs.fit(plant, records=runs, estimate="influent.mineral_solids", errors=errors)
    found = fit.estimates["influent.mineral_solids"]
    assert found.high - found.value == approx(1.959964 * 2 / np.sqrt(x @ x), rel=1e-5)
    assert "times as much as fit.errors says" in fit.warnings[0]


@pytest.mark.parametrize("kind", ["absolute", "relative"])
def test_scatter_that_grows_with_size_is_pointed_out(kind):
    runs = pd.concat([exact_runs()] * 3)[["influent.flow", "effluent.substrate"]]
    runs["effluent.substrate"] *= np.random.default_rng(3).lognormal(0, 0.05, 24)
    plant, errors = chemostat().changed(TRUTH), {"effluent.substrate": kind}
    fit = fs.fit(plant, records=runs, estimate="kinetics.half_saturation", errors=errors)
    assert ("grows with its size" in str(fit.warnings)) == (kind == "absolute")


def test_noisy_runs_of_the_whole_plant_are_covered_at_the_stated_rate():
    """Few trials, so 80 % intervals: they can be seen to be too wide as well as too narrow."""
    assert covered(25, confidence=0.8).mean() == approx(0.8, abs=0.14)  # 2.5 standard errors


def share_covered(trials, predict, draw, paths, truth, errors, series):
    """Of each constant, by the fit's own statistics on a model that costs nothing to solve."""
    simulator = Simulator.of(chemostat().changed(truth))
    ranges = Ranges(simulator, dict.fromkeys(truth, (0, np.inf)))
    hits = []
    for _ in range(trials):
        misfit = Misfit(paths, draw(), errors)
        solution = Search(predict, misfit, ranges).run()
        widths = Precision(ranges, misfit, solution, series).half_widths(0.95)
        hits.append(np.abs(solution.values - list(truth.values())) <= widths)
    return np.mean(hits, axis=0)


def test_each_constant_is_covered_95_times_in_100():
    def closed_form(constants):
        fastest, half, growth_yield, decay = constants
        lost = 1 + decay * DETENTIONS
        substrate = half * lost / (DETENTIONS * fastest - lost)
        return np.concatenate([substrate, growth_yield * (FEED - substrate) / lost])

    def predict(constants):
        slopes = [closed_form(constants + 1e-20j * step).imag / 1e-20 for step in np.eye(4)]
        return Prediction(closed_form(constants), np.transpose(slopes))

    random, exact = np.random.default_rng(1), exact_runs().to_numpy().T

    def draw():
        return np.r_[exact[1] * random.lognormal(0, 0.05, 8), exact[2] + random.normal(0, 8, 8)]

    paths, errors = np.repeat(["substrate", "solids"], 8), {"substrate": Error(relative=True)}
    shares = share_covered(300, predict, draw, paths, TRUTH, errors, np.full(16, -1))
    assert shares == approx(0.95, abs=0.038)  # three standard errors


def test_errors_that_persist_through_a_time_series_are_allowed_for():
    """Taken as independent, these errors would be covered 59 times in 100."""
    random, ones = np.random.default_rng(2), np.ones(200)
    shares = share_covered(
        300,
        lambda level: Prediction(level * ones, ones[:, None]),
        lambda: 50 + signal.lfilter([1], [1, -0.7], random.normal(size=200)),
        np.repeat("solids", 200),
        {"kinetics.half_saturation": 50},
        {},
        np.zeros(200),
    )
    assert shares == approx(0.95, abs=0.038)
