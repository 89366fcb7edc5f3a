"""One plant for several conditions, and its capacity in each."""

import pytest
from support import CASES, run, run_json, textbook_plant

import flocsheet as fs
from flocsheet.studies.conditions import Condition
from flocsheet.studies.optimize import optimize_over

FLOW = 3.5e6 * 3.785411784e-3  # m3/d, the textbook case
PEAK = {"peak": {"share": 0.25, "set": {"influent.flow": 1.5 * FLOW}}}


def solids_held(flow, age=8, strength=175):
    """Lawrence and McCarty: volume x biomass, in g."""
    effluent = 60 * (1 + 0.06 * age) / (age * (3 - 0.06) - 1)
    return age * 0.6 * flow * (strength - effluent) / (1 + 0.06 * age)


def with_conditions(plant, conditions, vary=None):
    plant.tables["conditions"] = conditions
    if vary:
        plant.tables["optimize"] = {"vary": vary}
    return plant


def thick_plant(conditions):
    plant = textbook_plant().limit("aeration.biomass", max=3000)
    return with_conditions(plant, conditions, {"aeration.volume": [500, 20000]})


@pytest.fixture(scope="module")
def seasons():
    plant = fs.load(CASES / "seasons.toml")
    return plant, plant.optimize()


def test_the_peak_sizes_the_tank_as_the_closed_form_says():
    result = thick_plant(PEAK).optimize(minimize="aeration.volume")
    assert isinstance(result, fs.Result)
    assert result["aeration.volume"] == pytest.approx(solids_held(1.5 * FLOW) / 3000, rel=1e-6)
    assert result["aeration.biomass"] == pytest.approx(2000, rel=1e-6)
    tank = result.sizes[0]
    assert (tank.path, tank.condition, tank.set_by) == (
        "aeration.volume",
        "peak",
        "aeration.biomass",
    )
    limit = next(each for each in result.conditions["peak"].limits if each.binding)
    assert limit.shadow_price == pytest.approx(-solids_held(1.5 * FLOW) / 3000**2, rel=1e-5)


def test_a_condition_s_own_limit_replaces_the_case_s():
    eased = {"peak": {**PEAK["peak"], "limits": {"aeration.biomass": {"max": 5000}}}}
    result = thick_plant(eased).optimize()
    assert result["aeration.volume"] == pytest.approx(solids_held(FLOW) / 3000, rel=1e-6)
    assert result.sizes[0].condition == "base"


def test_the_design_passes_a_plain_solve_in_each_season(seasons):
    plant, result = seasons
    sizes = {each.path: each.value for each in result.sizes}
    costs = {}
    for name, season in result.conditions.items():
        written = plant.tables["conditions"].get(name, {})
        settings = {each.path: each.value for each in season.optimum.decisions}
        alone = plant.changed({**sizes, **written.get("set", {}), **settings})
        for path, sides in written.get("limits", {}).items():
            alone.limit(path, **sides)
        solved = alone.solve()
        assert solved.meets_limits, name
        assert solved["cost.capital"] == pytest.approx(result["cost.capital"], rel=1e-9)
        costs[name] = solved["cost.annual"]
    shares = {"base": 0.417, "winter": 0.25, "summer": 0.25, "peak_month": 0.083}
    year = sum(share * costs[name] for name, share in shares.items())
    assert result.optimum.objective == pytest.approx(year, rel=1e-8)
    assert result.year["cost.annual"] == pytest.approx(year, rel=1e-8)
    assert result.plant.solve()["cost.annual"] == pytest.approx(costs["base"], rel=1e-8)


def test_seasons_are_run_differently_and_machines_are_built_for_the_worst(seasons):
    _, result = seasons
    assert result.conditions["summer"]["plant.srt"] > 1.2 * result.conditions["winter"]["plant.srt"]
    air = {name: each["air.peak_flow"] for name, each in result.conditions.items()}
    blower = next(each for each in result.sizes if each.path == "cost.blower_capacity")
    assert blower.value == pytest.approx(max(air.values()), rel=1e-8)
    assert blower.condition == max(air, key=air.get)


def test_a_season_s_shadow_price_equals_the_reoptimised_difference():
    def optimum(bound):
        cold = {"set": {"plant.temperature": 8}, "limits": {"effluent.bod": {"max": bound}}}
        plant = with_conditions(fs.train("contact-stabilization"), {"cold": {**cold, "share": 0.3}})
        return plant.optimize()

    price = next(e.shadow_price for e in optimum(16).conditions["cold"].limits if e.bound == 16)
    rise = optimum(16.01).optimum.objective - optimum(15.99).optimum.objective
    assert price < -100
    assert price == pytest.approx(rise / 0.02, rel=1e-4)


@pytest.mark.parametrize("train", ["complete-mix", "step", "bsm1"])
def test_a_condition_that_changes_nothing_changes_nothing(train):
    alone = fs.train(train).optimize()
    twice = with_conditions(fs.train(train), {"same": {"share": 0.5}}).optimize()
    assert twice.optimum.objective == pytest.approx(alone.optimum.objective, rel=1e-6)


def test_a_tank_sized_from_its_solids_is_one_tank_in_every_condition():
    plant = textbook_plant({"aeration.volume": None, "aeration.biomass": 2000})
    result = with_conditions(plant, PEAK, {"clarifier.recycle_ratio": [0.3, 1]}).optimize()
    peak = result.conditions["peak"]
    assert peak["aeration.volume"] == pytest.approx(solids_held(FLOW) / 2000, rel=1e-6)
    assert (peak["aeration.biomass"], peak["plant.srt"]) == pytest.approx((3000, 8), rel=1e-6)
    assert (result.sizes[0].condition, result.sizes[0].set_by) == ("base", "aeration.biomass")
    assert any("aeration.biomass sizes the plant in the base case" in w for w in result.warnings)


def test_an_outage_sizes_a_point_clarifier_through_its_overflow_rate():
    plant = textbook_plant().limit("clarifier.overflow_rate", max=30)
    outage = {"out": {"set": {"clarifier.in_service": 0.5}}}
    result = with_conditions(plant, outage, {"clarifier.overflow_rate": [5, 60]}).optimize()
    assert result["clarifier.area"] == pytest.approx(FLOW / 15, rel=1e-6)
    assert result.sizes[0].condition == "out"


def test_a_setting_that_a_condition_gives_is_not_varied_there():
    plant = thick_plant({"short": {"share": 0.5, "set": {"plant.srt": "7 d"}}})
    result = plant.optimize(vary={"aeration.volume": [500, 20000], "plant.srt": [9, 12]})
    assert result.conditions["short"]["plant.srt"] == pytest.approx(7)
    assert result["plant.srt"] >= 9 - 1e-6


def test_scenarios_can_share_every_decision():
    """The slowest sludge needs S = Ks (1 + b age) / (age (mu - b) - 1) to be 5."""
    plant = textbook_plant()
    plant.tables["optimize"] = {"minimize": "plant.srt", "vary": {"plant.srt": [1, 30]}}
    scenarios = [Condition(str(rate), {"kinetics.max_growth_rate": rate}) for rate in (2, 4)]
    result = optimize_over(plant, scenarios, adapt=False)
    age = (60 + 5) / (5 * (2 - 0.06) - 60 * 0.06)
    assert [each["plant.srt"] for each in result.conditions.values()] == pytest.approx([age] * 3)


def test_a_limit_out_of_reach_is_named_with_its_condition():
    result = thick_plant({"flood": {"set": {"influent.flow": 20 * FLOW}}}).optimize()
    assert (result.status, result.values) == ("infeasible", {})
    assert "aeration.biomass cannot be held to its max of 3000 g/m3 in condition 'flood'" in (
        result.reason
    )
    assert result.limits[0].value == pytest.approx(solids_held(20 * FLOW) / 20000, rel=1e-6)


def test_a_sludge_that_washes_out_in_every_design_is_said_to():
    plant = textbook_plant({"plant.srt": None, "clarifier.waste_flow": 13000})
    result = plant.optimize(vary={"aeration.volume": [500, 1000]})
    assert result.status == "infeasible"
    assert "No biomass survives" in result.reason


def test_a_condition_takes_its_loads_from_a_record(tmp_path):
    days = "".join(f"{day},{20000 if 40 <= day < 70 else 10000},175\n" for day in range(100))
    days += "100,10000,n/a\n"
    (tmp_path / "log.csv").write_text("day,influent.flow (m3/d),influent.substrate (mg/L)\n" + days)
    case = tmp_path / "case.toml"
    case.write_text(
        (CASES / "textbook.toml").read_text()
        + '"aeration.biomass" = { max = "3000 mg/L" }\n'
        + '[records.log]\nfile = "log.csv"\ntime = "day"\n'
        + '[conditions.peak]\nfrom_record = { record = "log", statistic = "peak_month" }\n'
        + '[optimize.vary]\n"aeration.volume" = ["500 m3", "20000 m3"]\n'
    )
    data = run_json("optimize", case)
    assert data["sizes"][0]["value"] == pytest.approx(solids_held(20000) / 3000, rel=1e-6)
    assert data["conditions"]["peak"]["values"]["influent.flow"]["value"] == pytest.approx(20000)
    assert "records.log: Gaps in the 101 rows: influent.substrate 1." in data["warnings"]


def test_all_mistakes_in_the_conditions_come_at_once():
    text = (CASES / "textbook.toml").read_text() + (
        '[conditions.a]\nset = { "clarifier.area" = "9 m2", "plant.temperature" = 9 }\n'
        '[conditions.b]\nset = { "clarifier.model" = "flux" }\nshare = 25\n'
        "[conditions.c]\nshares = 0.1\n[conditions.base]\n"
        '[conditions.d]\nfrom_record = { record = "log", statistic = "p95" }\n'
        "[conditions.e]\nshare = 0.6\n[conditions.f]\nshare = 0.6\n"
    )
    with pytest.raises(fs.InputError) as caught:
        fs.loads(text)
    for said in (
        "conditions.a.set: clarifier.area: is built once, for every condition. Set clarifier.in_s",
        "conditions.a.set: plant.temperature: 9 needs its unit",
        "conditions.b.set: clarifier.model: is the same in every condition",
        "conditions.b.share: is 25",
        "conditions.c.shares: no such key. Did you mean 'share'?",
        "conditions.base: choose another name",
        "conditions.d.from_record: there is no [records.log]",
        "the shares add up to 1.2",
    ):
        assert said in str(caught.value)


@pytest.mark.parametrize(
    ("changes", "said"),
    [
        ({"clarifier.waste_flow": 90}, "conditions.odd: Too much is given"),
        ({"clarifier.overflow_rate": 30}, "conditions.odd: clarifier.overflow_rate: sizes the"),
    ],
)
def test_a_condition_that_gives_too_much_is_named(changes, said):
    with pytest.raises(fs.InputError, match=said):
        thick_plant({"odd": {"set": changes}}).optimize()


def test_the_year_is_shown_tabled_and_saved(seasons, tmp_path):
    _, result = seasons
    assert result.table.loc["plant.temperature", "winter"] == 10
    assert "Governing condition" in result._repr_html_()
    result.save(tmp_path / "year.json")
    assert fs.load_result(tmp_path / "year.json").to_dict() == result.to_dict()


def test_capacity_equals_the_closed_form_in_each_condition():
    plant = thick_plant({"strong": {"set": {"influent.substrate": 350}}})
    found = fs.capacity(plant)
    most = {s: 3000 * 4800 / solids_held(1, strength=s) for s in (175, 350)}
    assert found.table["flow"].tolist() == pytest.approx(list(most.values()), rel=1e-6)
    assert (found.governing, found.flow) == ("strong", pytest.approx(most[350], rel=1e-6))
    assert found.conditions["strong"].binding == ("aeration.biomass",)
    assert "already above capacity in strong" in found.warnings[-1]


def test_capacity_adjusts_the_settings_unless_they_are_held():
    plant = thick_plant({})
    plant.tables["optimize"]["vary"]["plant.srt"] = [7, 20]
    for hold, age in ((False, 7), (True, 8)):
        most = 3000 * 4800 / solids_held(1, age)
        assert fs.capacity(plant, hold=hold).flow == pytest.approx(most, rel=1e-6)


def test_capacity_keeps_a_computed_size_as_built():
    found = fs.capacity(textbook_plant().limit("clarifier.overflow_rate", max=36))
    assert found.factor == pytest.approx(36 / 24, rel=1e-6)


def test_the_cheapest_design_has_no_flow_to_spare(seasons):
    found = fs.capacity(seasons[1].plant)
    assert found.factor == pytest.approx(1, abs=1e-5)
    # The base case and the peak month differ in nothing but their flow.
    assert found.conditions["base"].flow == pytest.approx(22500, rel=1e-5)


def test_capacity_says_when_no_flow_meets_the_limits_or_none_breaks_them():
    none = fs.capacity(textbook_plant().limit("effluent.substrate", max=2))
    assert none.status == "infeasible"
    assert "effluent.substrate is at best 3.943 g/m3" in none.reason
    with pytest.raises(fs.NoSolutionError):
        _ = none.flow
    ran = run("capacity", CASES / "textbook.toml")
    assert ran.exit_code == 1
    assert "No limit binds" in ran.stderr


def test_the_capacity_command_gives_a_flow_at_which_a_plain_solve_just_passes(tmp_path):
    case = CASES / "bengtson.toml"
    data = run_json("capacity", case, "--hold", "--report", tmp_path / "page.html")
    plant, flow = fs.load(case), data["capacity"]["flow"]
    assert plant.solve({"influent.flow": flow}).meets_limits
    assert not plant.solve({"influent.flow": 1.0001 * flow}).meets_limits
    assert "What binds" in (tmp_path / "page.html").read_text()
    assert "Did you mean 'influent'?" in run("capacity", case, "--feed", "influnt").stderr


def test_a_start_with_no_nitrifiers_in_winter_still_reaches_the_optimum():
    winter = {"winter": {"share": 0.3, "set": {"plant.temperature": 9}}}
    plant = with_conditions(fs.train("mle"), winter)
    assert plant.solve({"plant.srt": 4, "plant.temperature": 9})["aeration.X_BA"] == 0
    poor, usual = plant.optimize({"plant.srt": 4}), plant.optimize()
    assert poor.conditions["winter"]["effluent.S_NH"] <= 2 * (1 + 1e-6)
    assert poor.optimum.objective == pytest.approx(usual.optimum.objective, rel=1e-7)


def test_solids_that_set_the_wasting_are_held_while_another_target_sizes_the_tank():
    changes = {"aeration.volume": None, "plant.srt": None, "aeration.hrt": 0.25}
    plant = textbook_plant({**changes, "aeration.biomass": 3000})
    plant.tables["limits"] = {}
    peak = with_conditions(plant, PEAK, {"clarifier.recycle_ratio": [0.3, 1]}).optimize()
    peak = peak.conditions["peak"]
    assert (peak["aeration.hrt"], peak["aeration.biomass"]) == pytest.approx((0.25 / 1.5, 3000))


def test_an_optimum_that_is_held_has_the_capacity_it_was_sized_for():
    """Its effluent is worse at lower flows too, so only a narrow window meets the limits."""
    design = fs.train("contact-stabilization").optimize().plant
    assert fs.capacity(design, hold=True).factor == pytest.approx(1, rel=1e-4)


@pytest.mark.parametrize("start", [0.98, 1, 2])
def test_a_limit_that_only_a_shared_size_moves_keeps_its_price(start):
    """V = solids held / limit, so dV/d(limit) = -V / limit, however near the start is."""
    volume = solids_held(20000) / 3000
    plant = textbook_plant({"aeration.volume": start * volume})
    plant.limit("aeration.biomass", max=3000)
    plant.tables["conditions"] = {"peak": {"set": {"influent.flow": 20000}}}
    result = plant.optimize(minimize="aeration.volume", vary={"aeration.volume": [500, 50000]})
    prices = {each.path: each.shadow_price for each in result.conditions["peak"].limits}
    assert prices["aeration.biomass"] == pytest.approx(-volume / 3000)
    assert result.sizes[0].condition == "peak"
