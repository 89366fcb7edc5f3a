"""Plants whose waste sludge takes an unusual way out."""

import pytest
from pytest import approx
from support import textbook_plant
from test_closed_forms import substrate_at

import flocsheet as fs
from flocsheet import units


def plant_with(waste_to, first="aeration", clarifier=None, **extra):
    ports = {"overflow": "effluent", "recycle": "aeration", "waste": waste_to}
    return fs.Plant(
        kinetics=textbook_plant().kinetics,
        srt=8,
        units={
            "influent": units.Influent(flow=10000, substrate=300, inert_solids=40, to=first),
            "aeration": units.AerationTank(volume=4000, to="clarifier"),
            "clarifier": units.Clarifier(recycle_ratio=0.5, to=ports, **(clarifier or {})),
            "effluent": units.Outlet(),
            "sludge": units.Outlet(),
            **extra,
        },
    )


@pytest.mark.parametrize("srt", [4.74, 8, 9.21])
def test_wasting_mixed_liquor_beside_a_layered_clarifier(srt):
    layered = {"model": "layered", "area": 800, "waste_from": "mixed_liquor"}
    result = plant_with("sludge", clarifier=layered).solve({"plant.srt": srt})
    assert result["aeration.substrate"] == approx(substrate_at(srt), rel=1e-6)


def test_a_thickener_that_returns_its_decant():
    ports = {"overflow": "aeration", "waste": "sludge"}
    thickener = units.Clarifier(underflow_solids=25000, effluent_solids=300, to=ports)
    result = plant_with("thickener", thickener=thickener).solve({"aeration.volume": 3000})
    assert result["effluent.substrate"] == approx(substrate_at(8), rel=1e-6)
    assert result["sludge.flow"] == approx(3000 * result["aeration.mlss"] / 8 / 25000, rel=1e-6)


def test_primary_solids_are_no_part_of_sludge_age_when_settled_with_the_waste():
    primary = units.PrimaryClarifier(to={"overflow": "aeration", "sludge": "sludge"})
    result = plant_with("primary", first="primary", primary=primary).solve()
    assert result["effluent.substrate"] == approx(substrate_at(8), rel=1e-6)


def test_sludge_that_is_taken_for_an_effluent_earns_a_warning():
    split = units.Splitter(to={"a": "was", "b": "sludge"}, fraction={"a": 0.9})
    plant = plant_with("split", split=split, was=units.Outlet())
    assert any('Set was.carries = "sludge"' in each for each in plant.solve().warnings)
    marked = plant.solve({"was.carries": "sludge"})
    assert not marked.warnings
    assert marked["plant.sludge_production"] == approx(4000 * marked["aeration.mlss"] / 8 / 1000)
