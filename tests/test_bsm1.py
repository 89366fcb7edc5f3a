"""ASM1 and the layered settler against the IWA benchmark."""

import csv

import numpy as np
import pytest
from support import shared_file

import flocsheet as fs
from benchmarks import robustness
from flocsheet import units
from flocsheet.library.trains import train_names

COMPONENTS = [
    "S_I",
    "S_S",
    "X_I",
    "X_S",
    "X_BH",
    "X_BA",
    "X_P",
    "S_O",
    "S_NO",
    "S_NH",
    "S_ND",
    "X_ND",
    "S_ALK",
]
CLOSED_LOOP = """
30 3.2439 1149.1683 98.6029 2552.1095 151.6721 446.9249 .0076964 3.5133 11.8312 1.3621 6.1775 5.3399
30 1.6707 1149.1683 91.7032 2552.3711 151.5303 448.0839 6.0271e-5 1.0 12.5482 0.78899 5.9537 5.5706
30 1.2195 1149.1683 69.6594 2560.2025 152.6873 449.6336 1.635 6.2289 7.3197 0.8307 4.7131 4.8236
30 0.97326 1149.1683 54.4484 2563.3104 153.7108 451.1853 2.4745 11.0693 2.7825 0.75276 3.8403 4.1538
30 0.80801 1149.1683 44.4828 2562.8514 154.163 452.7367 2.0 13.5243 0.67193 0.6645 3.2605 3.8277
"""
LABORATORY = {"cod": 381.19, "tss": 211.2675, "tkn": 54.4256, "S_NH": 31.56, "bod": 193.52866}
INFLUENT = {"S_I": 30, "S_S": 69.5, "X_I": 51.2, "X_S": 202.32, "X_BH": 28.17}
INFLUENT |= {"S_NH": 31.56, "S_ND": 6.95, "X_ND": 10.59}


@pytest.fixture(scope="module")
def bsm1():
    return fs.train("bsm1")


def test_all_115_published_values(bsm1):
    result = bsm1.solve()
    streams = result.streams.rename(columns={"tss": "TSS", "flow": "Q"})
    rows = {f"tank{n}": streams.loc[f"tank{n}", "out"] for n in range(1, 6)}
    rows["effluent"] = streams.loc["clarifier", "overflow"]
    rows["underflow"] = streams.loc["clarifier", "recycle"].copy()
    rows["underflow"]["Q"] += result["clarifier.waste_flow"]
    with shared_file("reference/bsm1_steady_state.csv").open() as file:
        published = list(csv.DictReader(file))
    assert len(published) == 115
    for row in published:
        place, name = row["location"], row["variable"]
        layer = "".join(filter(str.isdigit, place + name))
        ours = rows[place][name] if place in rows else result[f"clarifier.layer{layer}.tss"]
        assert ours == pytest.approx(float(row["reference"]), rel=1e-4), row


def test_published_indices_and_composites(bsm1):
    result = bsm1.solve()
    published = {
        "indices.effluent_quality": 5254.28,
        "indices.aeration_energy": 3341.39,
        "indices.pumping_energy": 388.17,
        "indices.mixing_energy": 240,
        "indices.sludge_production": 2461.68,
        "indices.operating_cost": 16277.98,
        "effluent.cod": 47.5521,
        "effluent.bod": 2.6509,
        "effluent.tkn": 3.6306,
        "effluent.total_nitrogen": 14.0458,
    }
    assert {path: result[path] for path in published} == pytest.approx(published, rel=2e-5)
    assert set(result.balances) == {"water", "solids", "oxygen_demand", "nitrogen", "charge"}
    assert max(result.balances.values()) < 1e-10


@pytest.mark.parametrize("oxygen", ["tank5.S_O", "tank5.dissolved_oxygen"])
def test_closed_loop_steady_state(bsm1, oxygen):
    result = bsm1.solve(
        {"tank5.kla": None, oxygen: 2, "split.flow.internal": None, "tank2.S_NO": 1}
    )
    ours = [[result[f"tank{n}.{name}"] for name in COMPONENTS] for n in range(1, 6)]
    assert np.array(ours) == pytest.approx(np.loadtxt(CLOSED_LOOP.splitlines()), rel=1e-4)
    assert result["tank5.kla"] == pytest.approx(131.6514, rel=1e-5)
    assert result["split.flow.internal"] == pytest.approx(16485.61, rel=1e-5)


def mixed_tank(srt, **influent):
    plant = fs.Plant(kinetics=fs.kinetics.ASM1(), srt=srt)
    plant.add("influent", units.Influent(flow=1000, S_ALK=7, **(influent or INFLUENT), to="tank"))
    plant.add("tank", units.AerationTank(volume=300, dissolved_oxygen=2, to="clarifier"))
    ports = {"overflow": "effluent", "recycle": "tank", "waste": "sludge"}
    plant.add("clarifier", units.Clarifier(recycle_ratio=1, to=ports))
    return plant.add("effluent", units.Outlet()).add("sludge", units.Outlet())


@pytest.mark.parametrize(("degrees", "growth", "decay"), [(15, 0.5, 0.05), (10, 0.3, 0.03)])
@pytest.mark.parametrize("share", [0.9, 0.999, 1.001, 1.1, 4])
def test_nitrifiers_live_exactly_where_they_can(share, degrees, growth, decay):
    """In one mixed tank they live if they outgrow the wasting on the ammonia left without them."""
    plant = mixed_tank(2).changed({"plant.temperature": degrees})
    growth *= 2 / 2.4  # at 2 mg/L of oxygen
    least = 3.0
    for _ in range(8):
        ammonia = plant.solve({"plant.srt": least, "kinetics.mu_A": 0})["tank.S_NH"]
        least = 1 / (growth * ammonia / (1 + ammonia) - decay)
    for result in (
        plant.solve({"plant.srt": share * least}),
        plant.changed({"plant.srt": share * least}).solve(),
    ):
        assert result.status == "solved"
        assert (result["tank.X_BA"] > 0) == (share > 1)
        assert any("nitrifiers wash out" in each for each in result.warnings) == (share < 1)
        if share > 1:
            needed = 1 / (share * least) + decay
            assert result["tank.S_NH"] == pytest.approx(needed / (growth - needed), rel=1e-6)


@pytest.mark.parametrize(
    "measured",
    [("cod", "tss", "tkn", "S_NH"), ("bod", "tss", "tkn", "S_NH"), ("cod", "tkn"), ("bod", "S_NH")],
)
def test_laboratory_values_give_back_the_benchmarks_influent(measured):
    result = mixed_tank(10, **{name: LABORATORY[name] for name in measured}).solve()
    for name, expected in (INFLUENT | LABORATORY).items():
        assert result[f"influent.{name}"] == pytest.approx(expected, rel=1e-6)


def test_cod_and_bod_together_fix_the_inert_fraction():
    plant = mixed_tank(10, **LABORATORY)
    with pytest.raises(fs.InputError, match="particulate_inert_fraction"):
        plant.solve()
    result = plant.solve({"influent.particulate_inert_fraction": None})
    assert result["influent.X_I"] == pytest.approx(51.2, rel=1e-5)


@pytest.mark.parametrize(
    ("wrong", "cause"),
    [({"tss": 400}, "influent.tss holds more"), ({"tkn": 32}, "influent.tkn is less")],
)
def test_measurements_that_contradict_each_other_are_refused(wrong, cause):
    measured = {name: LABORATORY[name] for name in ("cod", "tss", "tkn", "S_NH")}
    result = mixed_tank(10, **measured | wrong).solve()
    assert not result.ok
    assert cause in result.reason


@pytest.mark.parametrize(
    ("changes", "shortage"),
    [
        ({"influent.S_ALK": 1}, "Alkalinity runs out"),
        ({"influent.S_NH": 0, "influent.S_ND": 0, "influent.X_ND": 0}, "Ammonia runs out"),
    ],
)
def test_shortages_are_warned_of(bsm1, changes, shortage):
    for result in (bsm1.solve(changes), bsm1.changed(changes).solve()):
        assert any(shortage in warning for warning in result.warnings)
    assert not bsm1.solve().warnings


def test_dosed_carbon_removes_nitrate_and_is_paid_for():
    plant = fs.train("bardenpho")
    none, dosed = (plant.solve({"carbon.flow": flow}) for flow in (0, 1))
    assert dosed["effluent.S_NO"] < none["effluent.S_NO"] - 1
    assert dosed["indices.external_carbon"] == pytest.approx(400)
    assert dosed["plant.flow"] == none["plant.flow"]
    assert dosed["cost.carbon"] == pytest.approx(400 * 365 * dosed["cost.carbon_price"])


@pytest.mark.parametrize("layers", [1, 2, 3, 25, 120])
def test_any_number_of_layers(bsm1, layers):
    result = bsm1.solve({"clarifier.layers": layers})
    assert result.ok
    solids = [result[f"clarifier.layer{n + 1}.tss"] for n in range(layers)]
    assert np.diff(solids).min(initial=0) > -1e-3
    leaving = 18061 * solids[0] + 18831 * solids[-1]
    assert leaving == pytest.approx(36892 * result["tank5.mlss"], rel=1e-8)


def on_asm1(train):
    plant = fs.train(train)
    strength = plant.given["influent.substrate"] / LABORATORY["bod"]
    feed = {name: strength * value for name, value in {**INFLUENT, "S_ALK": 7}.items()}
    old = plant.units["influent"]
    plant.units["influent"] = units.Influent(flow=plant.given["influent.flow"], to=old.to, **feed)
    plant.kinetics = fs.kinetics.ASM1()
    return plant.changed({})


@pytest.mark.parametrize(
    "train", [t for t in train_names() if fs.train(t).kinetics.model != "asm1"]
)
def test_carbon_trains_run_on_asm1_or_say_why_not(train):
    if train == "contact-aeration":
        with pytest.raises(fs.InputError, match="fit of BOD removal alone"):
            on_asm1(train).solve()
    else:
        result = on_asm1(train).solve()
        assert result.status == "solved", result.reason
        assert result["effluent.S_S"] < 0.2 * result["influent.S_S"]


def test_a_large_plant_is_solved_sparsely_to_the_same_answer(bsm1):
    """Thirty tanks of their own, against three tanks of ten compartments."""
    from benchmarks.steady import tanks_in_series

    separate = tanks_in_series(30).solve()
    joined = tanks_in_series(3).changed({f"tank{n}.compartments": 10 for n in (1, 2, 3)}).solve()
    assert separate["effluent.S_NH"] == pytest.approx(joined["effluent.S_NH"], rel=1e-7)
    assert separate["tank30.X_BA"] > 50


def test_a_seeded_sample_of_random_plants_against_time_integration():
    tally = robustness.measure(count=70, seed=7)
    assert (tally["right"], tally["wrong"]) == (70, 0)
    assert tally["overloaded"] > 5


def test_a_poorly_treated_effluent_is_not_trusted_to_its_bod():
    assert not any("bod is too low" in each for each in fs.train("bsm1").solve().warnings)
    unaerated = fs.train("bsm1").solve({f"tank{n}.kla": 0 for n in (3, 4, 5)})
    assert any("effluent.bod is too low" in each for each in unaerated.warnings)
