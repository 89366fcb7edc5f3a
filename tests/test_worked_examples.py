"""Published designs, solved as flowsheets."""

import numpy as np
import pytest
from support import CASES, textbook_plant

import flocsheet as fs
from flocsheet.library.air import fresh_water_saturation


@pytest.fixture(scope="module")
def metcalf_eddy():
    return fs.load(CASES / "metcalf-eddy-8-3.toml").solve()


@pytest.mark.parametrize(
    ("path", "unit", "book"),
    [
        ("aeration.volume", "m3", 4445.7),
        ("aeration.hrt", "h", 4.7),
        ("aeration.mlvss", "mg/L", 2400),
        ("plant.sludge_production", "kg/d", 2667.5),
        ("aeration.oxygen_demand", "kg/h", 111.3),
        ("air.standard_transfer", "kg/h", 343.3),
        ("air.flow", "m3/min", 60.5),
        ("clarifier.area", "m2", 946),
    ],
)
def test_metcalf_eddy_8_3_within_the_books_rounding(metcalf_eddy, path, unit, book):
    assert metcalf_eddy.value(path, unit) == pytest.approx(book, rel=0.005)


def test_metcalf_eddy_8_3_figures_printed_to_few_digits(metcalf_eddy):
    assert round(metcalf_eddy["effluent.substrate"], 1) == 0.7
    assert round(metcalf_eddy["plant.food_to_mass"], 2) == 0.30
    assert round(metcalf_eddy["plant.volumetric_loading"], 2) == 0.71


def test_metcalf_eddy_8_3_clarifier(metcalf_eddy):
    """The book's 0.60 ignores wasting; Nagesh eq. 3.6 puts it back."""
    wasting = 1 - metcalf_eddy["aeration.hrt"] / 5
    assert metcalf_eddy["clarifier.recycle_ratio"] == pytest.approx(0.60 * wasting, rel=1e-6)
    book = {"clarifier.underflow_solids": None, "clarifier.recycle_ratio": 0.6}
    built = metcalf_eddy.plant.solve(
        {**book, "clarifier.overflow_rate": None, "clarifier.area": 942}
    )
    assert built.value("clarifier.solids_loading", "kg/m2/h") == pytest.approx(4.82, abs=0.01)


def test_blower_power_follows_the_adiabatic_formula(metcalf_eddy):
    ambient = metcalf_eddy["air.pressure"] - 9.81 * 4.4 - 7
    assert ambient == pytest.approx(95.6, rel=0.003)
    lift = (metcalf_eddy["air.pressure"] / (ambient - 1)) ** 0.283 - 1
    work = ambient * metcalf_eddy["air.flow"] / 86400  # n R T = p V
    assert metcalf_eddy["air.power"] == pytest.approx(work / (0.283 * 0.7) * lift)
    assert metcalf_eddy["air.power"] == pytest.approx(63, abs=1)


@pytest.mark.parametrize(
    ("degrees", "published"), [(0, 14.62), (12, 10.78), (20, 9.09), (30, 7.56)]
)
def test_oxygen_saturation(degrees, published):
    assert round(fresh_water_saturation(degrees), 2) == published


def test_ekama_capacity():
    result = fs.load(CASES / "ekama-capacity.toml").solve()
    held = result["aeration.mlss"] * 12461 / (1150 * result["influent.flow"])
    assert held == pytest.approx(2.9615, rel=1e-4)
    assert result["aeration.mlss"] == pytest.approx(4099.9, rel=1e-4)
    assert result.value("influent.flow", "ML/d") == pytest.approx(15.001, rel=1e-4)
    assert result.value("clarifier.vesilind_v0", "m/h") == pytest.approx(7.121, abs=5e-4)
    assert result.value("clarifier.vesilind_k", "L/g") == pytest.approx(0.3796, abs=5e-5)


def flux_plant(drawdown, **more):
    """1000 m2 of clarifier, whose underflow is drawn at this many m/h."""
    settling = {
        "vesilind_v0": "6.495 m/h",
        "vesilind_k": "0.4025 L/g",
        "waste_from": "mixed_liquor",
    }
    flows = {"recycle_ratio": None, "recycle_flow": 24000 * drawdown}
    written = {"model": "flux", "area": 1000, **settling, **flows, **more}
    return textbook_plant({f"clarifier.{name}": value for name, value in written.items()})


@pytest.mark.parametrize("drawdown", [0.1, 0.3, 0.6, 0.85])
def test_limiting_flux_is_the_least_of_the_flux_curve(drawdown):
    solids = np.linspace(2 / 0.4025, 40, 400_001)
    least = (solids * (6.495 * np.exp(-0.4025 * solids) + drawdown)).min()
    result = flux_plant(drawdown).solve()
    assert result.value("clarifier.limiting_flux", "kg/m2/h") == pytest.approx(least, rel=1e-6)


def test_an_overloaded_clarifier_spills_what_it_cannot_thicken():
    """At 0.6 m/h the published limit is 11.456 g/L."""
    heavy = {"influent.mineral_solids": 2000, "plant.srt": None, "clarifier.waste_flow": 100}
    result = flux_plant(0.6).solve(heavy)
    assert result["clarifier.underflow_solids"] == pytest.approx(11456, abs=1)
    assert result["effluent.tss"] > 1000
    assert any("overloaded" in warning for warning in result.warnings)


def test_costs_follow_the_published_curves():
    """Figures derived from the curves at 2023 prices, with a recovery factor of 0.10."""
    sizes = {"aeration.volume": 4446, "clarifier.area": 946, "clarifier.recycle_ratio": None}
    result = textbook_plant({**sizes, "clarifier.recycle_flow": 13620}).solve()
    waste = result["clarifier.waste_flow"]
    assert result["cost.tanks"] == pytest.approx(0.10 * 1.08e6, rel=0.005)
    assert result["cost.clarifiers"] == pytest.approx(0.10 * 1.55e6, rel=0.005)
    assert result["cost.pumps"] == pytest.approx(0.10 * 0.185e6 * (1 + waste / 13620), rel=0.005)
    assert result["cost.pumping_energy"] == pytest.approx(
        (0.008 * 13620 + 0.05 * waste) * 365 * 0.0827
    )
    assert result["cost.sludge_disposal"] == pytest.approx(
        result["sludge.solids_load"] * 365 * 0.413
    )
    items = [
        v for p, v in result.values.items() if result.unit(p) == "USD/year" and p != "cost.annual"
    ]
    assert result["cost.annual"] == pytest.approx(sum(items))


def test_prices_can_be_overridden():
    plant = textbook_plant()
    usual = plant.solve()
    dear = plant.solve(
        {"cost.electricity_price": "0.1654 USD/kWh", "cost.interest": 0, "cost.life": 20}
    )
    assert dear["cost.aeration_energy"] == pytest.approx(2 * usual["cost.aeration_energy"])
    assert dear["cost.tanks"] == pytest.approx(2780 * 4800**0.71 / 20, rel=1e-6)
