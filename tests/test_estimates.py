"""The straight lines, against closed forms and Han and Lim's figures."""

import numpy as np
import pytest
from pytest import approx

import flocsheet as fs
from flocsheet.library import estimates

# Han and Lim, Table 2, in hours and mg/L.
HOURS = np.array([2.9, 5.7, 8.9, 11])
FED, LEFT, VSS = [629, 626, 629, 626], [59, 35, 22, 17], [402, 387, 378, 353]


def test_han_and_lim_lines_come_near_their_graphs():
    growth = estimates.yield_and_decay(FED, LEFT, VSS, HOURS)
    assert growth["growth_yield"] == approx(0.769, rel=0.01)
    assert growth["decay_rate"] == approx(0.03, abs=0.005)  # printed to one figure
    assert estimates.first_order_rate(FED, LEFT, HOURS)["rate"] == approx(3.26, rel=0.015)
    assert 0.0081 < estimates.first_order_rate(FED, LEFT, HOURS, VSS)["rate"] < 0.0092  # Table 4


def test_lineweaver_burk_recovers_a_monod_curve():
    substrate = np.array([5, 20, 80, 300])
    line = estimates.lineweaver_burk(substrate, 4 * substrate / (50 + substrate))
    assert line.constants == approx({"max_growth_rate": 4, "half_saturation": 50})
    assert line.r_squared == approx(1)


def test_yield_and_decay_with_return_sludge():
    srt = np.array([3, 6, 12])
    solids = srt / 0.25 * 0.6 * (200 - 5) / (1 + 0.06 * srt)
    line = estimates.yield_and_decay(200, 5, solids, 0.25, srt)
    assert line.constants == approx({"growth_yield": 0.6, "decay_rate": 0.06})


def test_batch_runs():
    removed, solids = np.array([100, 400, 900]), np.array([1000, 1500, 1200])
    line = estimates.batch_yield_and_decay(removed, 0.5 * removed - 0.08 * 2 * solids, solids, 2)
    assert line.constants == approx({"growth_yield": 0.5, "decay_rate": 0.08})


def test_busch():
    assert estimates.busch([1, 2, 4], [7, 11, 19]).constants == approx({"slope": 4, "residual": 3})


def test_tracer():
    time = np.linspace(0, 12, 7)
    line = estimates.tracer(time, 0.9 * np.exp(-0.9 / 0.75 * time / 6), hrt=6)
    assert line.constants == approx({"mixed_fraction": 0.75, "short_circuit_fraction": 0.1})
    assert not line.warnings


def test_impossible_constants_are_flagged():
    assert "negative" in estimates.lineweaver_burk([10, 20, 40], [1, 3, 9]).warnings[0]
    assert "above 1" in estimates.tracer([0, 1], [0.9, 0.8], hrt=1).warnings[0]


@pytest.mark.parametrize(
    ("call", "said"),
    [
        (lambda: estimates.busch([1, 2, 3], [1, 2]), "loading has 3 and effluent has 2"),
        (lambda: estimates.busch([2, 2], [1, 3]), "two or more different"),
        (lambda: estimates.busch([1, np.nan], [1, 3]), "loading: give one finite"),
        (lambda: estimates.busch(["1 kg", "2 kg"], [1, 3]), "plain numbers"),
        (lambda: estimates.lineweaver_burk([0, 5], [1, 2]), "substrate: must be above zero"),
        (lambda: estimates.lineweaver_burk([1, 2, 4], [1, 2, 4]), "through the origin"),
        (lambda: estimates.tracer([0, 1, 2], [0.1, 0.5, 0.8], 1), "1 - outlet / feed"),
        (lambda: estimates.busch([1, 2], [1, 3])["slop"], "Did you mean 'slope'"),
    ],
)
def test_bad_input(call, said):
    with pytest.raises(fs.InputError, match=said):
        call()
