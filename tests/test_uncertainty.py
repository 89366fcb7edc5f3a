"""Distributions, risks and reliable designs, against closed forms."""

import itertools
from statistics import NormalDist

import numpy as np
import pytest
from scipy.stats import binomtest
from support import CASES, run, run_json, textbook_plant

import flocsheet as fs
from flocsheet.studies.critical_samples import cheapest_to_give_up
from flocsheet.studies.distributions import latin_hypercube, read_distributions
from flocsheet.studies.uncertainty import Share

FLOW = 3.5e6 * 0.003785411784
RATE, YIELD = "kinetics.max_growth_rate", "kinetics.growth_yield"


def substrate(rate, age=8):
    return 60 * (1 + 0.06 * age) / (age * (rate - 0.06) - 1)


def read(path, written):
    return read_distributions(textbook_plant(), {path: written}, "inputs", needs_unit=True)


def to_size(longest_age=60):
    """The smallest tank whose effluent is within 5 mg/L, and its liquor within 3000 mg/L."""
    plant = textbook_plant().limit("aeration.mlvss", max=3000)
    vary = {"plant.srt": [1, longest_age], "aeration.volume": [200, 20000]}
    plant.tables["optimize"] = {"minimize": "aeration.volume", "vary": vary}
    return plant


def age_needed(rate):
    return 1 / (rate * 5 / 65 - 0.06)


def volume_needed(age, rate, growth_yield=0.6):
    return FLOW * age * growth_yield * (175 - substrate(rate, age)) / (1 + 0.06 * age) / 3000


@pytest.mark.parametrize(
    ("written", "mean", "sd"),
    [
        (["2 d", "8 d"], 5, 6 / 12**0.5),
        ({"distribution": "uniform", "spread": "25 %"}, 8, 4 / 12**0.5),
        ({"distribution": "triangular", "min": "2 d", "max": "11 d"}, 7, (63 / 18) ** 0.5),
        ({"distribution": "normal", "mean": "240 h", "sd": "48 h"}, 10, 2),
        ({"distribution": "lognormal", "cv": 0.3}, 8, 2.4),
        (  # half a normal distribution
            {"distribution": "normal", "sd": "1 d", "min": "8 d"},
            8 + (2 / np.pi) ** 0.5,
            (1 - 2 / np.pi) ** 0.5,
        ),
    ],
)
def test_samples_have_the_moments_of_their_distribution(written, mean, sd):
    drawn = [each["plant.srt"] for each in latin_hypercube(read("plant.srt", written), 20000, 1)]
    assert (np.mean(drawn), np.std(drawn)) == pytest.approx((mean, sd), rel=2e-3)


def test_a_spread_of_temperature_is_a_difference():
    found = read("plant.temperature", {"distribution": "normal", "sd": "9 degF"})
    assert found["plant.temperature"].sd == pytest.approx(5)


def test_every_slice_holds_one_sample_and_the_seed_decides_which():
    inputs = read(YIELD, [0.4, 0.6]) | read("plant.srt", ["5 d", "15 d"])
    drawn = latin_hypercube(inputs, 10, seed=3)
    assert sorted(int(each["plant.srt"]) for each in drawn) == list(range(5, 15))
    assert drawn == latin_hypercube(inputs, 10, seed=3)
    assert drawn == latin_hypercube(dict(reversed(inputs.items())), 10, seed=3)
    assert drawn not in (latin_hypercube(inputs, 10, 4), latin_hypercube(inputs, 10, 3, stream=1))


@pytest.mark.parametrize(
    ("written", "said"),
    [
        ("8 d", "names no distribution"),
        ([2, 8], "needs its unit"),
        (["8 d", "2 d"], "min below the max"),
        ({"distribution": "nromal"}, "Did you mean 'normal'"),
        ({"distribution": "normal"}, "either sd, or cv"),
        ({"distribution": "normal", "cv": 0}, "must be above 0"),
        ({"distribution": "normal", "sigma": 1}, "takes mean, sd"),
        ({"distribution": "uniform", "min": "2 d"}, "either min and max"),
        ({"distribution": "triangular", "min": "2 d", "max": "4 d"}, "not between"),
    ],
)
def test_mistakes_in_a_distribution_are_named(written, said):
    with pytest.raises(fs.InputError, match=f"inputs: plant.srt.*{said}"):
        read("plant.srt", written)


def test_percentiles_and_risk_follow_the_closed_form():
    study = fs.uncertainty(textbook_plant(), {RATE: [2, 4]}, samples=200)
    row = study.percentiles.loc["effluent.substrate"]
    expected = substrate(np.array([3.9, 3, 2.1]))
    assert [row["p5"], row["p50"], row["p95"]] == pytest.approx(expected, rel=0.01)
    slowest = 65 / 5 * (1 / 8 + 0.06)
    assert study.risks["share"][0] == pytest.approx((slowest - 2) / 2, abs=1 / 200)
    assert study.reliability.share == pytest.approx(1 - study.risks["share"][0])


def test_impossible_and_washed_out_samples_are_counted_against_the_plant():
    below, inputs = NormalDist(2, 2).cdf, {RATE: {"distribution": "normal", "mean": 2, "sd": 2}}
    study = fs.uncertainty(textbook_plant(), inputs, samples=200)
    washout, slowest = ((1 / 8 + 0.06) * (60 + left) / left for left in (175, 5))
    assert len(study.table) == sum(study.counts.values()) == 200
    assert study.counts["infeasible"] == pytest.approx(200 * below(0), abs=1)
    assert study.counts["washout"] == pytest.approx(200 * (below(washout) - below(0)), abs=2)
    assert study.risks["share"][0] == pytest.approx(below(slowest), abs=1 / 200)
    assert study.percentiles["count"]["effluent.substrate"] == 200 - study.counts["infeasible"]
    assert any("counts as breaking" in each for each in study.warnings)


@pytest.mark.parametrize("count", [0, 7, 50])
def test_the_interval_is_wilsons(count):
    share, expected = Share.of(np.arange(50) < count), binomtest(count, 50)
    assert (share.low, share.high) == pytest.approx(tuple(expected.proportion_ci(method="wilson")))


def test_a_size_that_each_sample_recomputes_earns_a_warning():
    plant = textbook_plant({"aeration.volume": None, "aeration.mlss": 2500})
    assert "size of its own" in fs.uncertainty(plant, {RATE: [2, 4]}, samples=2).warnings[0]


@pytest.mark.parametrize("train", ["bsm1", "mle"])
def test_a_starter_is_sampled_with_no_table_and_says_what_it_assumed(train):
    study = fs.uncertainty(fs.train(train), samples=40)
    assert study.counts == {"solved": 40}
    assert "illustrative" in study.warnings[0]


def test_the_samples_given_up_are_the_best_of_all_choices():
    for seed in range(5):
        costs = np.random.default_rng(seed).exponential(size=(12, 3))
        choices = itertools.combinations(range(12), 4)
        best = min(np.delete(costs, each, axis=0).max(axis=0).sum() for each in choices)
        given_up = cheapest_to_give_up(costs, 4)
        assert given_up.sum() <= 4
        assert costs[~given_up].max(axis=0).sum() == pytest.approx(best)


def test_the_reliable_sludge_age_is_that_of_the_tenth_slowest_sludge_in_a_hundred():
    sized = fs.reliable_design(to_size(), "90 %", {RATE: [2, 4]}, samples=100)
    assert age_needed(2.22) <= sized.design["plant.srt"] <= age_needed(2.2)
    assert sized.sized.share == 0.9
    assert sized.check.reliability.share == pytest.approx(0.9, abs=0.021)
    sized_on = fs.uncertainty(to_size(), {RATE: [2, 4]}, samples=100).table
    assert not set(sized.table[RATE]) & set(sized_on[RATE])


def test_two_limits_are_met_jointly_at_the_least_cost():
    """Against every way of sharing the risk between slow sludges and high yields."""
    inputs = {RATE: [2, 4], YIELD: [0.4, 0.8]}
    drawn = fs.uncertainty(to_size(), inputs, samples=60).table
    rate, growth_yield = drawn[RATE].to_numpy(), drawn[YIELD].to_numpy()
    ages = age_needed(rate)
    least = min(
        np.sort(volume_needed(age, rate, growth_yield)[ages <= age])[47]
        for age in np.sort(ages)[47:]
    )
    sized = fs.reliable_design(to_size(), 0.8, inputs, samples=60)
    assert sized.sized.count >= 48
    assert sized.objective == pytest.approx(least, rel=1e-4)


def test_a_design_is_found_though_most_samples_wash_out_at_first():
    plant = to_size().limit("effluent.substrate", max=150)
    sized = fs.reliable_design(plant, 0.8, {RATE: [0.5, 3.5]}, samples=5)
    shortest, longest = (1 / (rate * 150 / 210 - 0.06) for rate in (1.7, 1.1))
    assert shortest <= sized.design["plant.srt"] <= longest


def test_samples_that_no_design_can_help_are_the_ones_given_up():
    plant = to_size().limit("influent.flow", max=13950)
    sized = fs.reliable_design(
        plant, 0.8, {RATE: [2, 4], "influent.flow": [13e3, 14e3]}, samples=40
    )
    assert sized.sized.count == 32


def test_a_computed_tank_is_built_once():
    plant = textbook_plant({"aeration.volume": None, "aeration.mlvss": 2500})
    plant.limit("aeration.mlvss", max=3000)
    vary = {"aeration.mlvss": [500, 5000]}
    plant.tables["optimize"] = {"minimize": "aeration.volume", "vary": vary}
    sized = fs.reliable_design(plant, 0.9, {YIELD: [0.4, 0.8]}, samples=40)
    assert volume_needed(8, 3, 0.75) <= sized.objective <= volume_needed(8, 3, 0.76)


def test_a_share_out_of_reach_gives_no_design():
    sized = fs.reliable_design(to_size(longest_age=7), 0.95, {RATE: [2, 4]}, samples=20)
    assert (sized.status, sized.design, sized.to_dict()["values"]) == ("infeasible", None, {})
    assert "effluent.substrate" in sized.reason


def test_too_many_impossible_samples_are_named_as_the_cause():
    inputs = {"influent.substrate": {"distribution": "normal", "cv": 1}}
    sized = fs.reliable_design(to_size(), 0.95, inputs, samples=20)
    assert sized.status == "infeasible"
    assert "Narrow its distribution" in sized.reason


def test_a_decision_cannot_also_be_uncertain():
    with pytest.raises(fs.InputError, match="decides the design"):
        fs.reliable_design(to_size(), 0.9, {"plant.srt": [4, 8]})


def test_the_command_sizes_the_worked_case_and_writes_the_design(tmp_path):
    design, page = tmp_path / "design.toml", tmp_path / "design.html"
    options = ["--samples", 40, "--reliability", 0.9, "--output", design, "--report", page]
    data = run_json("uncertainty", CASES / "reliability.toml", *options)
    assert data["status"] == "optimal"
    assert data["sizing"]["objective"] > data["sizing"]["nominal_objective"]
    assert run_json("uncertainty", design, "--samples", 40)["reliability"]["share"] == 0.9
    assert "fresh samples" in page.read_text()


@pytest.mark.parametrize(
    ("options", "said"),
    [
        (["--samples", 10**9], "uncertainty.samples"),
        (["--seed", -1], "uncertainty.seed"),
        (["--reliability", 95], "such as 0.95"),
        (["--reliability", 0.9], "nothing may vary"),
        (["--of", "clarifier.spill"], "uncertainty.outputs"),
    ],
)
def test_mistakes_in_the_command_are_named(options, said):
    answer = run("uncertainty", CASES / "textbook.toml", *options)
    assert answer.exit_code == 2
    assert said in answer.stderr


def test_what_the_design_chooses_is_not_uncertain_by_default():
    plant = textbook_plant()
    plant.tables["optimize"] = {"vary": {"influent.flow": [5000, 20000], "plant.srt": [2, 30]}}
    sized = fs.reliable_design(plant, 0.5, samples=10)
    assert "influent.substrate" in sized.to_dict()["inputs"]
    assert "influent.flow" not in sized.to_dict()["inputs"]
