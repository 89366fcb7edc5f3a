"""Any quantity given or computed; exact zeros; and plants that cannot exist."""

import pickle

import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st
from support import textbook_plant

import flocsheet as fs
from flocsheet import units

SWAPS = [
    {"aeration.volume": "aeration.mlss"},
    {"aeration.volume": "plant.volumetric_loading"},
    {"clarifier.recycle_ratio": "clarifier.underflow_solids"},
    {"clarifier.recycle_ratio": "clarifier.recycle_flow"},
    {"plant.srt": "clarifier.waste_flow"},
    {"plant.srt": "aeration.mlss"},
    {"influent.flow": "aeration.oxygen_demand"},
    {
        "aeration.volume": "aeration.mlss",
        "clarifier.recycle_ratio": "clarifier.underflow_solids",
        "plant.srt": "effluent.substrate",
    },
]


def spread(low, high):
    return st.floats(0, 1).map(lambda share: low * (high / low) ** share)


@st.composite
def plants(draw):
    """From Nagesh's 2.4 L bench unit to 1,000,000 m3/d."""
    flow = draw(spread(0.0072, 1e6))
    hours = draw(spread(3, 24))
    return {
        "influent.flow": flow,
        "influent.substrate": draw(spread(150, 2000)),
        "influent.inert_solids": draw(st.just(0) | spread(1, 100)),
        "influent.mineral_solids": draw(st.just(0) | spread(1, 100)),
        "aeration.volume": flow * hours / 24,
        "clarifier.recycle_ratio": draw(spread(0.1, 3)),
        "clarifier.effluent_solids": draw(st.just(0) | spread(1, 15)),
        "clarifier.waste_from": draw(st.sampled_from(["underflow", "mixed_liquor"])),
        "plant.srt": draw(spread(2, 30)),
        "plant.temperature": draw(st.floats(10, 30)),
        "kinetics.debris_fraction": draw(st.sampled_from([0, 0.15])),
    }


@settings(max_examples=120, derandomize=True, deadline=None)
@given(plants(), st.sampled_from(SWAPS))
def test_balances_close_and_a_swap_gives_back_the_same_plant(values, swap):
    first = textbook_plant(values).solve()
    assert first.status == "solved"
    assert max(first.balances.values()) < 1e-9

    streams = first.streams
    feed, leaving = streams.loc["influent", "out"], streams[streams.to.isin(["effluent", "sludge"])]
    used = feed.flow * feed.cod - (leaving.flow * leaving.cod).sum()
    assert leaving.flow.sum() == pytest.approx(feed.flow, rel=1e-9)
    assert 1000 * first["plant.oxygen_demand"] == pytest.approx(used, rel=1e-7)

    changes = {**dict.fromkeys(swap), **{new: first[new] for new in swap.values()}}
    second = textbook_plant(values | changes).solve()
    assert dict(second.values) == pytest.approx(dict(first.values), rel=1e-6, abs=1e-9)


@settings(max_examples=25, derandomize=True, deadline=None)
@given(spread(1e-6, 100), st.sampled_from(["step", "contact-stabilization", "mle", "bsm1"]))
def test_concentrations_do_not_depend_on_scale(factor, train):
    assume(factor != 1)
    plant = fs.train(train)
    sizes = {
        p: v * factor
        for p, v in plant.given.items()
        if plant.quantities[p].unit in ("m2", "m3", "m3/d")
    }
    usual, scaled = plant.solve(), plant.changed(sizes).solve()
    for path in (p for p in usual.values if usual.unit(p) == "g/m3"):
        assert scaled[path] == pytest.approx(usual[path], rel=1e-6, abs=1e-9)


def refusal(changes):
    with pytest.raises(fs.InputError) as caught:
        textbook_plant().solve(changes)
    return str(caught.value)


@pytest.mark.parametrize(
    ("changes", "named"),
    [
        ({"aeration.mlss": 3000}, ["Too much", "aeration.mlss", "aeration.volume"]),
        ({"clarifier.waste_flow": 100}, ["plant.srt", "clarifier.waste_flow"]),
        ({"clarifier.recycle_flow": 900}, ["clarifier.recycle_ratio", "clarifier.recycle_flow"]),
        ({"clarifier.underflow_solids": 8000}, ["underflow_solids", "clarifier.recycle_ratio"]),
        ({"effluent.substrate": 3}, ["effluent.substrate", "plant.srt"]),
        (
            {"aeration.kla": 90, "aeration.dissolved_oxygen": 2},
            ["aeration.kla", "dissolved_oxygen"],
        ),
        ({"aeration.volume": None}, ["Too little", "aeration.volume", "aeration.mlss"]),
        ({"plant.srt": None}, ["clarifier.waste_flow", "plant.srt", "effluent.substrate"]),
        ({"clarifier.recycle_ratio": None}, ["recycle_ratio", "clarifier.underflow_solids"]),
    ],
)
def test_wrong_counts_name_the_quantities(changes, named):
    message = refusal(changes)
    assert [name for name in named if name not in message] == []


def test_a_right_count_with_a_wrong_structure_is_refused():
    message = refusal({"clarifier.recycle_ratio": None, "aeration.hrt": "6 h"})
    assert "aeration.hrt: conflicts with aeration.volume" in message
    assert "clarifier.recycle_ratio" in message


@pytest.mark.parametrize("substrate", [3.94316163410302, 5])
def test_targets_that_fix_each_other_are_refused_whether_or_not_they_agree(substrate):
    message = refusal({"aeration.volume": None, "effluent.substrate": substrate})
    assert "plant.srt and effluent.substrate: these fix each other" in message


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"clarifier.effluent_solids": 80}, "plant.srt = 8 d cannot be reached"),
        (
            {"plant.srt": None, "effluent.substrate": 0.5},
            "nearest found is effluent.substrate = 1.22",
        ),
        ({"plant.srt": None, "effluent.substrate": 200}, "effluent.substrate = 200"),
        ({"plant.srt": None, "clarifier.waste_flow": 20000}, "more water is drawn off"),
        ({"clarifier.recycle_ratio": None, "clarifier.underflow_solids": 500}, "underflow_solids"),
        ({"aeration.kla": 10}, "raise kla"),
        ({"aeration.dissolved_oxygen": 11}, "air.saturation"),
        ({"plant.srt": 0.3, "aeration.volume": None, "aeration.mlss": 3000}, "cannot be reached"),
        (
            {"plant.srt": None, "clarifier.waste_flow": 0, "clarifier.recycle_ratio": 0},
            "no underflow",
        ),
        (
            {"plant.srt": None, "clarifier.waste_flow": 0, "influent.inert_solids": 9},
            "No steady state",
        ),
    ],
)
def test_an_impossible_plant_gives_a_reason_and_no_numbers(changes, cause):
    result = textbook_plant().solve(changes)
    assert result.status in ("infeasible", "failed")
    assert cause in result.reason
    assert not result.values
    with pytest.raises(fs.NoSolutionError):
        result["aeration.mlss"]


def test_no_substrate_is_a_washout():
    result = textbook_plant().solve({"influent.substrate": 0})
    assert (result.status, result["effluent.substrate"]) == ("washout", 0)


def test_no_decay_and_no_recycle():
    result = textbook_plant().solve({"kinetics.decay_rate": 0})
    assert result["effluent.substrate"] == pytest.approx(60 / (8 * 3 - 1))
    once = {"clarifier.recycle_ratio": 0, "plant.srt": None, "clarifier.waste_flow": 100}
    result = textbook_plant().solve({**once, "aeration.volume": 40000})
    assert result["plant.srt"] == pytest.approx(result["aeration.hrt"])


def test_no_wasting_is_total_oxidation():
    result = textbook_plant().solve({"plant.srt": None, "clarifier.waste_flow": 0})
    assert result["effluent.substrate"] == pytest.approx(60 * 0.06 / (3 - 0.06))
    assert "plant.srt" not in result


@pytest.mark.parametrize("fraction", [0, 0.3, 1])
def test_a_tank_that_gets_no_flow_is_empty(fraction):
    plant = fs.Plant(kinetics=textbook_plant().kinetics)
    plant.add("feed", units.Influent(flow=10, substrate=175, inert_solids=20, to="split"))
    plant.add("split", units.Splitter(fraction={"a": fraction}, to={"a": "one", "b": "two"}))
    for name in ("one", "two"):
        plant.add(name, units.AerationTank(volume=30, to="out"))
    result = plant.add("out", units.Outlet()).solve()
    assert result.status == "solved"
    assert (result["one.mlss"] == 0, result["two.mlss"] == 0) == (fraction == 0, fraction == 1)


def test_a_recycle_with_no_tank_in_it():
    plant = fs.Plant()
    plant.add("feed", units.Influent(flow=100, inert_solids=200, to="primary"))
    plant.add(
        "primary",
        units.PrimaryClarifier(
            solids_removal=0.5, sludge_flow=1, to={"overflow": "split", "sludge": "sludge"}
        ),
    )
    plant.add("split", units.Splitter(flow={"back": 100}, to={"back": "primary", "on": "out"}))
    result = plant.add("out", units.Outlet()).add("sludge", units.Outlet()).solve()
    assert result.status == "solved"
    assert result["out.tss"] == pytest.approx(200 / 3)  # x = 0.5 (200 + x) / 2


def test_solving_changes_nothing_and_does_not_depend_on_what_came_before():
    plant = textbook_plant()
    first = plant.solve({"plant.srt": 5})
    plant.solve({"plant.srt": 0.4})
    assert dict(plant.solve({"plant.srt": 5}).values) == dict(first.values)
    assert plant.solve()["plant.srt"] == pytest.approx(8)
    assert pickle.loads(pickle.dumps(first)).plant.solve()["plant.srt"] == pytest.approx(5)
    with pytest.raises(TypeError):
        first.values["plant.srt"] = 1


def test_an_edit_in_place_is_seen_and_leaves_earlier_results_alone():
    plant = textbook_plant()
    before = plant.solve()
    plant.kinetics = fs.kinetics.Monod(decay_rate=0)
    assert plant.solve()["effluent.substrate"] == pytest.approx(8 / (8 * 6 - 1))
    plant.units["aeration"].written["volume"] = 100_000
    assert plant.solve()["aeration.volume"] == 100_000
    assert before.plant.solve()["aeration.volume"] == 4800


def test_a_default_that_takes_the_place_of_a_freed_quantity_is_named():
    with pytest.raises(fs.InputError, match=r"follows from tank3\.dissolved_oxygen"):
        fs.train("bsm1").solve({"tank3.kla": None, "effluent.S_NH": 2.5})


def test_an_implausible_computed_value_earns_a_warning():
    plant = textbook_plant()
    thin = 1.01 * plant.solve()["aeration.mlss"]
    result = plant.solve({"clarifier.recycle_ratio": None, "clarifier.underflow_solids": thin})
    assert result["clarifier.recycle_ratio"] > 90
    assert "clarifier.recycle_ratio comes out as" in result.warnings[0]


def test_a_volume_that_lost_its_thousands_is_pointed_out():
    slip = {"aeration.volume": "4.800 m3"}
    assert "Check the volumes" in textbook_plant().solve(slip).warnings[0]
    assert "Check the volumes" in fs.train("complete-mix").solve(slip).reason
