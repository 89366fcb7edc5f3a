"""The single-substrate rate laws, nitrification, and tanks that are not ideal."""

import pytest
from pytest import approx
from support import textbook_plant

import flocsheet as fs

HRT = 4800 / (3.5 * 3785.411784)


def with_kinetics(plant, kinetics):
    plant.kinetics = kinetics
    return plant.changed({})


def test_first_order_in_compartments_is_tanks_in_series():
    plant = with_kinetics(textbook_plant(), fs.kinetics.FirstOrder(removal_rate=20))
    result = plant.solve({"aeration.compartments": 3})
    once = (1 + 20 * HRT / 1.5 / 3) ** -3
    assert result["effluent.substrate"] == approx(175 * once / (1.5 - 0.5 * once))


def test_eckenfelders_law_counts_the_debris():
    kinetics = fs.kinetics.Eckenfelder(rate_constant=0.05)
    result = with_kinetics(textbook_plant(), kinetics).solve({"influent.inert_solids": 30})
    cells = result["aeration.biomass"] + result["aeration.debris"]
    assert result["effluent.substrate"] == approx(175 / (1 + 0.05 * cells * HRT))
    assert result["effluent.substrate"] == approx(
        (1 / 8 + 0.12) / (0.45 * 0.05 * (1 + 0.15 * 0.12 * 8))
    )


def test_eckenfelders_sludge_can_wash_out():
    plant = with_kinetics(textbook_plant(), fs.kinetics.Eckenfelder(rate_constant=0.002))
    assert plant.solve().status == "washout"


def test_michaelis_menten_is_lawrence_mccartys_own_form():
    kinetics = fs.kinetics.MichaelisMenten(max_removal_rate=5, half_saturation=60)
    result = with_kinetics(textbook_plant(), kinetics).solve()
    assert result["effluent.substrate"] == approx(60 * 1.96 / (8 * (0.45 * 5 - 0.12) - 1))


@pytest.mark.parametrize("train", ["conventional", "step", "contact-stabilization", "two-stage"])
@pytest.mark.parametrize("model", ["FirstOrder", "Eckenfelder", "MichaelisMenten", "Storage"])
def test_each_law_nitrifies_inside_any_flowsheet(train, model):
    plant = with_kinetics(fs.train(train), getattr(fs.kinetics, model)(nitrification=True))
    result = plant.solve({"influent.ammonia": 100, "plant.srt": 10})
    assert result.status == "solved"
    assert result["effluent.nitrate"] > 20
    assert max(result.balances.values()) < 1e-9 and "nitrogen" in result.balances


def example_8_3(**totals):
    """Metcalf & Eddy, 5th ed., Example 8-3 B. The default constants are its own."""
    units = fs.units
    feed = {"substrate": 224, "inert_solids": 20, "mineral_solids": 10, "ammonia": 35}
    ports = {"overflow": "effluent", "recycle": "aeration", "waste": "sludge"}
    return fs.Plant(
        kinetics=fs.kinetics.Monod(nitrification=True, biomass_vss_fraction=0.85),
        units={
            "influent": units.Influent(
                "aeration", flow=22700, alkalinity="140 mg/L as CaCO3", **feed
            ),
            "aeration": units.AerationTank("clarifier", mlss=3000),
            "clarifier": units.Clarifier(ports, underflow_solids=8000),
            "effluent": units.Outlet(),
            "sludge": units.Outlet(),
        },
        air={"alpha": 0.65, "altitude": 500},
        temperature=12,
        **totals,
    )


def test_example_8_3_b_sludge_age():
    result = example_8_3().solve({"effluent.ammonia": 0.5})
    assert 1.5 * result["plant.srt"] == approx(21.0, rel=0.005)


def test_example_8_3_b_design():
    result = example_8_3(srt=21).solve()
    assert result["effluent.substrate"] == approx(0.32, abs=0.005)
    assert result["aeration.volume"] == approx(13418, rel=0.005)
    assert result.value("aeration.hrt", "h") == approx(14.2, abs=0.05)
    assert result["plant.sludge_production"] == approx(1916.8, rel=0.005)
    assert result["aeration.mlvss"] * result["aeration.volume"] / 21e3 == approx(1504.4, rel=0.005)
    assert result["plant.food_to_mass"] == approx(0.10, abs=0.005)
    assert result["plant.volumetric_loading"] == approx(0.24, abs=0.005)
    # The book keeps ammonia at 0.50, though it falls to 0.40 at this age.
    assert result["effluent.ammonia"] == approx(0.40, abs=0.005)
    assert result["effluent.nitrate"] == approx(28.9 + 0.1, rel=0.005)
    # It also gives no credit for the oxygen demand that nitrifiers keep, which is about 0.5 %.
    assert result.value("plant.oxygen_demand", "kg/h") == approx(275.9, rel=0.005)
    assert result.value("air.standard_transfer", "kg/h") == approx(654.6, rel=0.01)
    assert result.value("air.flow", "m3/min") == approx(115.5, rel=0.01)


def test_example_8_3_b_alkalinity():
    plant = example_8_3(srt=21)
    result = plant.solve()
    extra = 7.14 * 0.1 * 22.7  # for the 0.1 mg/L more that is nitrified
    assert result["aeration.alkalinity_demand"] == approx(7.14 * 28.9 * 22.7 + extra, rel=0.005)
    dosed = plant.solve({"influent.alkalinity": None, "effluent.alkalinity": "70 mg/L as CaCO3"})
    dose = (50 * dosed["influent.alkalinity"] - 140) * 22.7
    assert dose == approx(3094 + extra, rel=0.005)
    assert any(f"Add {dose:.0f} kg/d" in each for each in result.warnings)
    assert not any("alkalinity" in each for each in dosed.warnings)


def test_nitrifiers_wash_out_below_their_least_sludge_age():
    least = 1 / (0.9 * 1.072**-8 * 2 / 2.5 * 0.98 - 0.17 * 1.029**-8)  # ammonia is near 25
    lost, kept = (example_8_3(srt=factor * least).solve() for factor in (0.97, 1.03))
    assert lost["effluent.nitrate"] == approx(0, abs=1e-9)
    assert "nitrifiers wash out" in lost.warnings[0]
    assert kept["effluent.nitrate"] > 1


def test_nitrifiers_feel_the_oxygen_that_a_given_kla_leaves():
    plant = example_8_3(srt=12)
    held = plant.solve({"aeration.dissolved_oxygen": 0.8})
    assert held["effluent.ammonia"] > 1.3 * plant.solve()["effluent.ammonia"]
    blown = plant.solve({"aeration.kla": held["aeration.kla"]})
    assert blown["aeration.dissolved_oxygen"] == approx(0.8)
    assert blown["effluent.ammonia"] == approx(held["effluent.ammonia"])


def test_a_feed_with_too_little_nitrogen_is_pointed_out():
    result = textbook_plant({"kinetics.nitrification": True}).solve()
    assert any("more nitrogen than the feed brings" in each for each in result.warnings)


def test_a_laboratorys_bod_and_tkn_describe_the_feed():
    plant = example_8_3(srt=21)
    feed = {"flow": 22700, "bod": 140, "tkn": 35, "inert_solids": 20, "mineral_solids": 10}
    by_components = plant.solve()
    plant.units["influent"] = fs.units.Influent("aeration", **feed)
    assert plant.changed({}).solve()["effluent.nitrate"] == approx(
        by_components["effluent.nitrate"]
    )


def test_dead_volume_is_a_smaller_tank():
    dead = textbook_plant({"aeration.dead_fraction": 0.25}).solve()
    small = textbook_plant({"aeration.volume": 3600}).solve()
    for path in ("effluent.substrate", "aeration.mlss", "clarifier.waste_flow", "air.flow"):
        assert dead[path] == approx(small[path]), path
    assert dead["plant.volume"] == 4800


def test_a_short_circuit_leaves_equation_101s_share():
    result = textbook_plant({"aeration.short_circuit": 0.2}).solve()
    mixed = 60 * 1.48 / (8 * 2.94 - 1)
    assert result["effluent.substrate"] == approx((1.5 * 0.8 * mixed + 0.2 * 175) / 1.4)


def test_a_short_circuit_can_be_found_from_the_effluent():
    changes = {"aeration.short_circuit": None, "effluent.substrate": 20}
    result, mixed = textbook_plant(changes).solve(), 60 * 1.48 / (8 * 2.94 - 1)
    share = result["aeration.short_circuit"]
    assert (1.5 * (1 - share) * mixed + share * 175) / (1.5 - 0.5 * share) == approx(20)


def test_no_short_circuit_changes_nothing_where_oxygen_is_carried():
    plant = fs.train("bsm1")
    plain, piped = plant.solve(), plant.solve({"tank5.short_circuit": 0, "tank5.dead_fraction": 0})
    assert piped["effluent.S_NH"] == approx(plain["effluent.S_NH"])


def test_a_reacting_clarifier_needs_one_mixed_tank_before_it():
    with pytest.raises(fs.InputError, match="reacting_depth: needs one aeration tank"):
        textbook_plant({"aeration.compartments": 2, "clarifier.reacting_depth": 3}).solve()
