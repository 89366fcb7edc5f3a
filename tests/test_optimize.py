"""The optimiser against brute force, known trends, and limits that cannot be met."""

import numpy as np
import pytest
from scipy.optimize import brentq, minimize_scalar
from support import CASES, textbook_plant

import flocsheet as fs
from benchmarks.steady import optima_from_random_starts
from flocsheet.library.trains import train_names

VOLUME, RECYCLE = "aeration.volume", "clarifier.recycle_ratio"


@pytest.fixture(scope="module")
def works():
    return fs.load(CASES / "bengtson.toml")


@pytest.fixture(scope="module")
def searched(works):
    """The best of a grid, then of a search along the edge of the feasible region: no IPOPT."""

    def at(volume, recycle):
        return works.solve({VOLUME: volume, RECYCLE: recycle})

    grid = [at(v, r) for v in np.linspace(1200, 11000, 25) for r in np.linspace(0.15, 1.5, 19)]
    coarse = min((each for each in grid if each.meets_limits), key=lambda each: each["cost.annual"])

    def least_volume(recycle):
        def worst(volume):
            result = at(volume, recycle)
            return max(each.value / each.bound - 1 for each in result.limits) if result.ok else 1

        return brentq(worst, 1200, 11000, xtol=1e-6)

    fine = minimize_scalar(lambda r: at(least_volume(r), r)["cost.annual"], bounds=(0.3, 1.5))
    return coarse["cost.annual"], fine.fun, least_volume(fine.x), fine.x


@pytest.mark.parametrize(
    "start", [(4822, 0.36), (1200, 0.15), (11000, 1.5), (1200, 1.5), (11000, 0.15)]
)
def test_the_optimum_equals_a_brute_force_search(works, searched, start):
    coarse, cost, volume, recycle = searched
    result = works.optimize(dict(zip((VOLUME, RECYCLE), start, strict=True)))
    assert result.status == "optimal"
    assert result["cost.annual"] <= coarse
    assert result["cost.annual"] == pytest.approx(cost, rel=1e-7)
    assert (result[VOLUME], result[RECYCLE]) == pytest.approx((volume, recycle), rel=1e-3)


def test_the_demos_optimum_is_set_by_settling_and_not_by_a_bound(works):
    result = works.optimize()
    assert [each.at_bound for each in result.optimum.decisions] == ["", ""]
    assert [each.path for each in result.limits if each.binding] == ["clarifier.thickening_load"]
    assert result.optimum.saving == pytest.approx(
        works.solve()["cost.annual"] - result["cost.annual"]
    )
    assert result.optimum.saving > 0
    assert result.plant.solve()["cost.annual"] == pytest.approx(result["cost.annual"])


def test_the_best_mlss_rises_with_load_and_falls_with_poor_settling():
    plant = fs.train("complete-mix")

    def best_mlss(path, values):
        return np.array([plant.optimize({path: value})["aeration.mlss"] for value in values])

    assert (np.diff(best_mlss("influent.substrate", (120, 175, 300, 450))) > 0).all()
    assert (np.diff(best_mlss("clarifier.svi", (80, 120, 160, 220))) < 0).all()


def test_least_volume_and_its_shadow_price_have_closed_forms():
    """V = Q Y (S0 - S) / (X mu) with mu = 3 S / (60 + S): both limits bind."""
    plant = textbook_plant().limit("aeration.biomass", max=3000)
    result = plant.optimize(minimize=VOLUME, vary={VOLUME: (100, 2e4), "plant.srt": (1, 30)})

    def volume(substrate):
        return (
            result["influent.flow"]
            * 0.6
            * (175 - substrate)
            * (60 + substrate)
            / (9000 * substrate)
        )

    prices = {each.path: each.shadow_price for each in result.limits}
    assert result[VOLUME] == pytest.approx(volume(5), rel=1e-6)
    assert prices["aeration.biomass"] == pytest.approx(-volume(5) / 3000, rel=1e-5)
    assert prices["effluent.substrate"] == pytest.approx(
        (volume(5.0001) - volume(4.9999)) / 2e-4, rel=1e-5
    )


def test_weights_make_the_objective():
    """With a fixed underflow, V + 0.3 Qr is least where their slopes cancel."""
    swap = {RECYCLE: None, "clarifier.underflow_solids": 8000}
    weights = {VOLUME: 1, "clarifier.recycle_flow": 0.3}
    result = textbook_plant(swap).optimize(minimize=weights, vary={VOLUME: (900, 2e4)})
    flow, held = result["influent.flow"], result[VOLUME] * result["aeration.mlss"]
    best = minimize_scalar(
        lambda v: v + 0.3 * (flow - v / 8) / (8000 * v / held - 1),
        bounds=(1100, 2e4),
        options={"xatol": 1e-6},
    )
    assert (result[VOLUME], result.optimum.objective) == pytest.approx((best.x, best.fun), rel=1e-5)


def test_an_unreachable_limit_is_named_with_the_nearest_value():
    plant = textbook_plant().limit("effluent.substrate", max=1).limit("aeration.mlss", max=9000)
    result = plant.optimize(vary={"plant.srt": (2, 20)})
    nearest = 60 * (1 + 0.06 * 20) / (20 * (3 - 0.06) - 1)
    assert (result.status, dict(result.values)) == ("infeasible", {})
    assert [(each.path, each.value) for each in result.limits] == [
        ("effluent.substrate", pytest.approx(nearest))
    ]
    assert "2.284" in result.reason
    assert "plant.srt" in result.reason


def test_a_washed_out_start_is_left_behind():
    result = textbook_plant({"plant.srt": 0.4}).optimize(
        minimize="plant.srt", vary={"plant.srt": (0.4, 30)}
    )
    assert result["plant.srt"] == pytest.approx(1 / (3 * 5 / 65 - 0.06), rel=1e-6)


def test_only_a_given_quantity_can_vary():
    with pytest.raises(fs.InputError, match=r"aeration\.mlss is computed"):
        textbook_plant().optimize(vary={"aeration.mlss": (1000, 4000)})


@pytest.mark.parametrize("train", train_names())
def test_every_starter_solves_and_optimises(train):
    plant = fs.train(train)
    start, best = plant.solve(), plant.optimize()
    assert (start.status, start.warnings, best.status) == ("solved", (), "optimal")
    assert best.meets_limits
    assert best["cost.annual"] < start["cost.annual"]
    assert max(best.balances.values()) < 1e-9


def test_bsm1_reaches_one_optimum_from_random_starts():
    optima = optima_from_random_starts(starts=4, seed=3)
    assert optima == pytest.approx([fs.train("bsm1").optimize()["cost.annual"]] * 4, rel=1e-6)


@pytest.mark.parametrize("train", ["complete-mix", "mle"])
def test_a_limit_equal_to_the_clarifiers_given_effluent_costs_nothing(train):
    plant = fs.train(train)
    free = plant.optimize()
    plant.limit("effluent.tss", max=plant.given["clarifier.effluent_solids"])
    held = plant.optimize()
    assert held["cost.annual"] == pytest.approx(free["cost.annual"], rel=1e-6)
    assert [each.shadow_price for each in held.limits if each.path == "effluent.tss"] == [0]
    just_over = plant.optimize({"clarifier.effluent_solids": 15.01})
    assert just_over.status == "infeasible"
    assert "effluent.tss cannot be held" in just_over.reason


def test_only_the_limit_that_is_out_of_reach_is_blamed():
    plant = fs.train("mle")
    plant.limit("plant.volume", max=100)
    result = plant.optimize()
    assert [each.path for each in result.limits] == ["plant.volume"]
    least = fs.train("mle").optimize(minimize="plant.volume")["plant.volume"]
    assert result.limits[0].value == pytest.approx(least, rel=1e-4)


def test_bounds_that_hold_no_plant_give_the_cause():
    result = fs.train("complete-mix").optimize(vary={VOLUME: [200, 400]})
    assert result.status == "infeasible"
    assert "plant.srt = 5 d cannot be reached" in result.reason


def test_an_optimum_that_runs_to_no_recycle_stops_just_short():
    """An ideal clarifier thickens without limit, so the least recycle is the cheapest."""
    result = textbook_plant().optimize(vary={VOLUME: [1000, 20000], RECYCLE: [0, 1.5]})
    assert result[RECYCLE] == pytest.approx(0.0015)
    assert "could not reach zero" in result.warnings[0]
