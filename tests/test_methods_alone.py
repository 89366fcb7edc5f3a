"""A method with no flowsheet: any direction, partial input, impossible input."""

import json
import pickle

import pytest
from method_designs import DESIGNS
from pytest import approx
from support import ROOT

import flocsheet as fs
from flocsheet.library.methods import METHODS

SIZING = [
    name for name, design in DESIGNS.items() if {"effluent_substrate", "effluent_bod"} & {*design}
]
NOT_PREDICTED = ("stack-conway", "air-supply", "bengtson-air")


@pytest.mark.parametrize("name", METHODS)
def test_each_is_complete_sourced_and_documented(name):
    answer = fs.method(name, **DESIGNS[name])
    assert answer.ok and not answer.lacks
    assert all(each.source for each in answer.quantities.values() if each.default is not None)
    assert json.loads(json.dumps(answer.to_dict(), allow_nan=False))["status"] == "solved"
    assert f"`{name}`" in (ROOT / "docs" / "methods.md").read_text()


@pytest.mark.parametrize("name", [name for name in SIZING if name not in NOT_PREDICTED])
@pytest.mark.parametrize("flow", [0.01, 1e6])
def test_the_volume_for_an_effluent_gives_that_effluent_back(name, flow):
    design = {**DESIGNS[name], "flow": flow}
    effluent = next(key for key in ("effluent_substrate", "effluent_bod") if key in design)
    volume = fs.method(name, **design)["volume"]
    back = fs.method(name, **{**design, effluent: None}, volume=volume)
    assert back[effluent] == approx(design[effluent], rel=1e-6)


def test_a_constant_with_a_default_is_found_when_asked_for():
    run = {"influent_substrate": 200, "effluent_substrate": 8, "hrt": "2 h"}
    assert fs.method("smith", **run, removal_rate=None).value("removal_rate", "1/h") == approx(12)
    with pytest.raises(fs.InputError, match=r'too much is given.*removal_rate.*"computed"'):
        fs.method("smith", **run)


def test_with_no_recycle_the_sludge_age_is_the_hrt():
    kinetics = {"max_growth_rate": 5, "half_saturation": 60, "growth_yield": 0.6, "decay_rate": 0.1}
    answer = fs.method(
        "lawrence-mccarty", **kinetics, influent_substrate=200, hrt=2, recycle_ratio=0
    )
    assert answer["srt"] == approx(2)
    assert answer["effluent_substrate"] == approx(60 * 1.2 / 8.8)


def test_what_is_not_settled_is_left_out_and_says_what_it_needs():
    answer = fs.method("smith", influent_substrate=200, effluent_substrate=8)
    assert "hrt" in answer and "volume" not in answer
    assert answer.table.loc["volume", "note"] == "needs flow"
    with pytest.raises(fs.InputError, match=r"oxygen_uptake: is unknown\. Give mlss"):
        answer["oxygen_uptake"]


@pytest.mark.parametrize(
    ("name", "left_out", "said"),
    [
        ("herbert", "growth_yield", "lacks growth_yield."),
        ("organic-loading", "food_to_mass", "lacks hrt (or volume"),
        ("busch", "specific_removal", "lacks specific_removal (or"),
    ],
)
def test_a_missing_input_is_named(name, left_out, said):
    with pytest.raises(fs.InputError) as error:
        fs.method(name, **{**DESIGNS[name], left_out: None})
    assert said in str(error.value)


@pytest.mark.parametrize("name", SIZING)
def test_an_effluent_above_the_influent_is_refused(name):
    effluent = next(key for key in DESIGNS[name] if key in ("effluent_substrate", "effluent_bod"))
    with pytest.raises(fs.InputError, match="stronger than the influent"):
        fs.method(name, **{**DESIGNS[name], effluent: 250})


@pytest.mark.parametrize(
    "name", [n for n, design in DESIGNS.items() if "underflow_solids" in design]
)
def test_return_sludge_thinner_than_the_mixed_liquor_is_refused(name):
    with pytest.raises((fs.InputError, fs.NoSolutionError), match="thinner than the mixed liquor"):
        fs.method(name, **{**DESIGNS[name], "underflow_solids": 2000})["recycle_ratio"]


@pytest.mark.parametrize(
    ("name", "changes", "said"),
    [
        ("lawrence-mccarty", {"effluent_substrate": None, "srt": 0.25}, "washes out"),
        ("lawrence-mccarty", {"effluent_substrate": None, "srt": 0.1}, "washes out"),
        ("lawrence-mccarty", {"effluent_substrate": 1}, "decay outruns growth"),
        ("lawrence-mccarty", {"decay_rate": 6}, "no biomass can live"),
        ("lawrence-mccarty", {"effluent_solids": 150}, "waste_flow would be negative"),
        ("herbert", {"mlvss": 50}, "thinner than the mixed liquor"),
        (
            "pipes",
            {"underflow_solids": None, "recycle_ratio": 0.5, "short_circuit": 0.3},
            "short circuit",
        ),
        ("smith", {"effluent_substrate": None, "removal": 1}, "removes everything"),
        ("mckinney", {"effluent_substrate": 30}, "clarifier alone"),
        ("bloodgood", {"svi": 500}, "thinner than the mixed liquor"),
        ("busch", {"specific_oxygen": 2}, "more than the substrate"),
    ],
)
def test_a_design_that_cannot_be_has_a_reason_and_no_numbers(name, changes, said):
    answer = fs.method(name, **{**DESIGNS[name], **changes})
    assert answer.status == "infeasible" and said in answer.reason
    assert not answer.values
    with pytest.raises(fs.NoSolutionError):
        answer["volume"]


def test_a_negative_oxygen_demand_is_withheld():
    answer = fs.method("herbert", **{**DESIGNS["herbert"], "growth_yield": 0.9})
    assert "volume" in answer and "oxygen_demand" not in answer
    assert "oxygen" in answer.warnings[0]


def test_the_range_is_that_of_the_process():
    design = {**DESIGNS["organic-loading"], "food_to_mass": 0.1}
    assert "below 0.2" in fs.method("organic-loading", **design).warnings[0]
    assert not fs.method("organic-loading", **design, process="extended-aeration").warnings


def test_pipes_warns_when_the_substrate_is_not_low():
    answer = fs.method("pipes", **{**DESIGNS["pipes"], "effluent_substrate": 40})
    assert "overstates growth" in answer.warnings[0]


def test_every_mistake_comes_at_once():
    with pytest.raises(fs.InputError) as error:
        fs.method("smith", flow="3 kg", mlsss=3000, hrt=-1)
    assert len(error.value.problems) == 3
    with pytest.raises(fs.InputError, match="Did you mean 'mckinney'"):
        fs.method("mackinney")


def test_an_answer_pickles_and_draws_itself():
    answer = pickle.loads(pickle.dumps(fs.method("smith", **DESIGNS["smith"])))
    assert "oxygen_demand" in answer._repr_html_()


BASIN = {"flow": 10000, "influent_substrate": 300, "volume": 3000, "recycle_ratio": 0.5}
MONOD = {"max_growth_rate": 3, "half_saturation": 60, "growth_yield": 0.6}


@pytest.mark.parametrize(
    ("name", "given", "left_out", "instead"),
    [
        ("mckinney", {**BASIN, "decay_rate": 0.2, "waste_flow": 130}, "recycle_ratio", "srt"),
        (
            "pipes",
            {**BASIN, **MONOD, "concentration_factor": 2.9, "short_circuit": 0.05},
            "volume",
            "mlvss",
        ),
        (
            "han-lim-monod",
            {"flow": 10000, "influent_substrate": 300, "volume": 8000, "decay_rate": 0.06, **MONOD},
            "max_growth_rate",
            "removal",
        ),
    ],
)
def test_a_strongly_curved_method_works_backwards_to_its_own_input(name, given, left_out, instead):
    swapped = {**given, left_out: None, instead: fs.method(name, **given)[instead]}
    assert fs.method(name, **swapped)[left_out] == approx(given[left_out], rel=1e-6)
