"""The flowsheet against equations that can be solved by hand."""

import math

import pytest
from support import textbook_plant

import flocsheet as fs
from flocsheet import units

FLOW = 3.5e6 * 0.003785411784
FEED, VOLUME, GROWTH, HALF, YIELD, DECAY = 175, 4800, 3, 60, 0.6, 0.06
LEAST_SRT = 1 / (GROWTH * FEED / (HALF + FEED) - DECAY)


def close(expected):
    return pytest.approx(expected, rel=1e-6)


def substrate_at(srt, growth=GROWTH, half=HALF, decay=DECAY):
    """Nagesh eq. 3.3."""
    return half * (1 + decay * srt) / (srt * (growth - decay) - 1)


def biomass_at(srt):
    """Nagesh eq. 3.4."""
    return FLOW * srt * YIELD * (FEED - substrate_at(srt)) / (VOLUME * (1 + DECAY * srt))


@pytest.mark.parametrize("srt", [1.0001 * LEAST_SRT, 1.01 * LEAST_SRT, 1, 8, 30, 300])
@pytest.mark.parametrize("recycle", [0.1, 0.5, 3])
def test_monod_with_recycle(srt, recycle):
    result = textbook_plant({"plant.srt": srt, "clarifier.recycle_ratio": recycle}).solve()
    biomass, underflow = biomass_at(srt), result["clarifier.underflow_solids"]
    assert result.status == "solved"
    assert result["effluent.substrate"] == close(substrate_at(srt))
    assert result["aeration.biomass"] == close(biomass)
    assert result["clarifier.waste_flow"] == close(VOLUME * biomass / srt / underflow)
    assert 1 / srt == close(FLOW / VOLUME * (1 + recycle - recycle * underflow / biomass))
    assert recycle == close((1 - VOLUME / (FLOW * srt)) / (underflow / biomass - 1))
    used = FLOW * (FEED - substrate_at(srt)) - 1.42 * VOLUME * biomass / srt
    assert result["aeration.oxygen_demand"] == close(used / 1000)


@pytest.mark.parametrize("escaping", [5, 20, 50])
def test_waste_flow_allows_for_solids_in_the_effluent(escaping):
    """Nagesh eq. 3.2, with its denominator corrected."""
    result = textbook_plant().solve({"clarifier.effluent_solids": escaping})
    lost = VOLUME * biomass_at(8) / 8 - FLOW * escaping
    assert result["effluent.tss"] == close(escaping)
    assert result["clarifier.waste_flow"] == close(
        lost / (result["clarifier.underflow_solids"] - escaping)
    )


@pytest.mark.parametrize("srt", [0.5, 0.52, 0.56, 0.6, 0.7, 1])
def test_a_sludge_that_only_control_can_hold_is_found(srt):
    """Just above washout, a fixed loss over the weir is unstable at a fixed waste flow."""
    result = textbook_plant({"clarifier.effluent_solids": 15, "plant.srt": srt}).solve()
    assert result["effluent.substrate"] == close(substrate_at(srt))
    assert result["aeration.biomass"] == close(biomass_at(srt))


@pytest.mark.parametrize(
    ("srt", "escaping", "volume"),
    [(2.54, 80, 504), (0.584, 50, 6944)],
    ids=["lives only when thick", "barely thicker than the effluent"],
)
def test_a_sludge_that_barely_outgrows_its_loss_is_found(srt, escaping, volume):
    changes = {"clarifier.effluent_solids": escaping, "aeration.volume": volume}
    result = textbook_plant().solve({**changes, "plant.srt": srt, "clarifier.recycle_ratio": 1.36})
    assert result["effluent.substrate"] == close(substrate_at(srt))
    assert result["aeration.biomass"] == close(biomass_at(srt) * VOLUME / volume)


@pytest.mark.parametrize("share", [0.9999, 0.99, 0.85])
@pytest.mark.parametrize(
    "extra", [{}, {"influent.inert_solids": 30}, {"clarifier.effluent_solids": 10}]
)
def test_washout_below_the_least_sludge_age(share, extra):
    result = textbook_plant({"plant.srt": share * LEAST_SRT, **extra}).solve()
    assert result.status == "washout"
    assert result["aeration.biomass"] == 0
    assert result["effluent.substrate"] == close(FEED)
    assert "no biomass survives" in result.warnings[0]


@pytest.mark.parametrize("share", [0.5, 0.999, 1.001, 3])
def test_chemostat_on_both_sides_of_washout(share):
    plant = fs.Plant(kinetics=textbook_plant().kinetics)
    plant.add("feed", units.Influent(flow=100, substrate=FEED, to="tank"))
    plant.add("tank", units.MinimalSolidsStage(volume=100 * share * LEAST_SRT, to="out"))
    result = plant.add("out", units.Outlet()).solve()
    assert result.status == ("solved" if share > 1 else "washout")
    assert result["out.substrate"] == close(substrate_at(share * LEAST_SRT) if share > 1 else FEED)
    if share > 1:  # Graves and Yu eq. 152
        removed = FEED - result["out.substrate"]
        assert result["tank.removal_rate"] == close(
            removed / result["out.tss"] / result["tank.hrt"]
        )


@pytest.mark.parametrize(
    ("rate", "half", "decay", "growth_yield", "feed", "printed"),
    [(1.4, 0.7, 0.13, 0.45, 265, 0.40), (2.0, 110, 0.06, 0.81, 154, 12.05)],
)
def test_nageshs_bench_unit(rate, half, decay, growth_yield, feed, printed):
    result = textbook_plant().solve(
        {
            "influent.flow": "7.2 L/d",
            "influent.substrate": feed,
            "aeration.volume": "2.4 L",
            "plant.srt": 10,
            "clarifier.effluent_solids": 5,
            "kinetics.max_growth_rate": rate * growth_yield,
            "kinetics.half_saturation": half,
            "kinetics.decay_rate": decay,
            "kinetics.growth_yield": growth_yield,
        }
    )
    assert round(result["effluent.substrate"], 2) == printed


def test_debris_and_inert_solids_accumulate_with_sludge_age():
    feed = {"influent.inert_solids": 30, "influent.mineral_solids": 12}
    result = textbook_plant().solve({"kinetics.debris_fraction": 0.2, **feed})
    thickening = 8 * FLOW / VOLUME
    assert result["aeration.debris"] == close(0.2 * DECAY * 8 * biomass_at(8))
    assert result["aeration.inert_solids"] == close(30 * thickening)
    assert result["aeration.mlss"] - result["aeration.mlvss"] == close(12 * thickening)


def test_rates_follow_temperature():
    result = textbook_plant().solve({"plant.temperature": "50 degF"})
    expected = substrate_at(8, growth=GROWTH * 1.07**-10, decay=DECAY * 1.04**-10)
    assert result["effluent.substrate"] == close(expected)


def test_wasting_mixed_liquor_sets_sludge_age_by_volume_alone():
    result = textbook_plant().solve({"clarifier.waste_from": "mixed_liquor"})
    assert result["clarifier.waste_flow"] == close(VOLUME / 8)
    assert result["sludge.tss"] == close(biomass_at(8))


def test_compartments_approach_plug_flow():
    """With a first-order rate and even biomass, substrate falls as exp(-kt) along the tank."""
    slow = {"kinetics.half_saturation": 1e6, "kinetics.max_growth_rate": 2e3, "plant.srt": 30}
    result = textbook_plant({**slow, "aeration.compartments": 400}).solve()
    rate = 2e3 / 1e6 / YIELD * result["aeration.biomass"]
    passing = math.exp(-rate * VOLUME / (1.5 * FLOW))
    expected = FEED * passing / (1.5 - 0.5 * passing)
    assert result["effluent.substrate"] == pytest.approx(expected, rel=0.05)


def test_kla_and_dissolved_oxygen_give_each_other():
    by_level = textbook_plant().solve({"aeration.dissolved_oxygen": 1.5})
    deficit = by_level["air.saturation"] - 1.5
    kla = 1000 * by_level["aeration.oxygen_demand"] / (VOLUME * deficit)
    assert by_level["aeration.kla"] == close(kla)
    assert textbook_plant().solve({"aeration.kla": kla})["aeration.dissolved_oxygen"] == close(1.5)


def test_contact_aeration_follows_the_nrc_equation():
    """Graves and Yu eq. 20, in its own units."""
    changes = {"influent.flow": "0.5 MGD", "aeration.volume": "0.1 MG", "aeration.packing": None}
    result = fs.train("contact-aeration").solve({**changes, "aeration.plate_area": "150000 ft2"})
    pounds, hours = 175 * 0.5 * 3.785411784 / 0.45359237, 24 * 0.1 / 0.5
    removal = 1 / (1 + 0.248 * (pounds / (150 * hours)) ** 0.746)
    assert result["effluent.substrate"] == close(175 * (1 - removal))


def test_primary_sludge_is_paid_for_but_is_no_part_of_sludge_age():
    plant = textbook_plant({"influent.inert_solids": 100})
    plant.units["influent"].to = {"out": "primary"}
    settling = {"overflow": "aeration", "sludge": "sludge"}
    result = plant.add("primary", units.PrimaryClarifier(solids_removal=0.6, to=settling)).solve()
    settled_flow = 0.996 * FLOW
    assert result["effluent.substrate"] == close(substrate_at(8))
    assert result["aeration.inert_solids"] == close(40 * 8 * settled_flow / VOLUME)
    grown = VOLUME * result["aeration.biomass"] / 8
    assert result["plant.sludge_production"] == close((100 * FLOW + grown) / 1000)


def test_a_smaller_stabilization_tank_worsens_the_effluent():
    """Even with the sludge's mass made up by a longer age, which Monod kinetics would not show."""
    plant = fs.train("contact-stabilization").changed({"clarifier.area": 3000})
    held = {"plant.srt": None, "contact.mlss": 2000}
    results = [plant.solve({**held, "stabilization.volume": v}) for v in (1300, 600, 200, 0)]
    effluents = [each["effluent.substrate"] for each in results]
    assert effluents == sorted(effluents)
    assert effluents[-1] > 2 * effluents[0]
