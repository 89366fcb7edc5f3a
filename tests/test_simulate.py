"""Time runs against closed forms.

Mineral solids neither grow nor decay, so with the sludge age held at AGE they follow
dX/dt = Q X0 / V - X / AGE exactly.
"""

import json
import pickle

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy.integrate import solve_ivp
from support import CASES, run, run_json, shared_file, textbook_plant

import flocsheet as fs
from flocsheet.flowsheet.part import Unit
from flocsheet.flowsheet.quantity import Quantity
from flocsheet.report.simulate_plots import state_point_plots
from flocsheet.solvers.integrate import Response, Schedule
from flocsheet.solvers.simulator import Simulator

Q, V, AGE = 12000.0, 4800.0, 8.0
FED, HELD = "influent.mineral_solids", "aeration.mineral_solids"
FULL = 50 * Q / V * AGE  # what 50 g/m3 in the feed builds up to


def plant(changes=None):
    return textbook_plant({"influent.flow": Q, **(changes or {})})


def steps(*pairs):
    return [{"at": at, "set": changes} for at, changes in pairs]


def test_a_step_follows_the_first_order_response():
    found = fs.simulate(plant(), steps=steps((1, {FED: 50})), duration=12, interval="1 h")
    time = found["time"]
    assert time == approx(np.arange(289) / 24)
    assert found[FED] == approx(np.where(time >= 1, 50, 0))
    assert found[HELD] == approx(FULL * (1 - np.exp(-np.maximum(time - 1, 0) / AGE)), abs=1e-3)
    assert found["plant.srt"] == approx(AGE, rel=1e-6)
    assert max(found.balances.values()) < 1e-7


def test_a_shock_follows_the_balances_of_lawrence_and_mccarty():
    def rates(_, y):
        growth = 3 * y[0] / (60 + y[0]) * y[1]
        return [1.5 * Q / V * (630 - y[0]) - growth / 0.6, growth - (0.06 + 1 / AGE) * y[1]]

    substrate = 60 * (1 + 0.06 * AGE) / (AGE * (3 - 0.06) - 1)
    biomass = AGE * Q / V * 0.6 * (175 - substrate) / (1 + 0.06 * AGE)
    shock = steps((0, {"influent.substrate": 630, "influent.flow": 1.5 * Q}))
    found = fs.simulate(plant(), steps=shock, duration=5)
    exact = solve_ivp(rates, (0, 5), [substrate, biomass], "LSODA", found["time"], rtol=1e-10)
    assert found["effluent.substrate"] == approx(exact.y[0], rel=1e-5)
    assert found["aeration.biomass"] == approx(exact.y[1], rel=1e-5)


def test_means_peaks_and_limits_do_not_depend_on_the_interval():
    limited = plant().limit(HELD, max=FULL / 4)
    pulse = steps((0, {FED: 50}), (4.3, {FED: 0}))
    found = fs.simulate(limited, steps=pulse, duration=12, interval=6)
    peak = FULL * (1 - np.exp(-4.3 / AGE))
    left = peak * np.exp(-7.7 / AGE)
    summary = found.summary[HELD]
    assert (summary.max, summary.peak_time) == approx((peak, 4.3), rel=1e-6)
    assert summary.mean == approx((FULL * 4.3 - AGE * left) / 12, rel=1e-5)
    (limit,) = (each for each in found.limits if each.path == HELD)
    rises, falls = -AGE * np.log(0.75), 4.3 + AGE * np.log(4 * peak / FULL)
    assert (limit.time_over, limit.excursions) == approx((falls - rises, 1), rel=1e-5)


def test_concentrations_are_weighted_by_flow():
    wet = steps((1, {"influent.flow": 3 * Q, "influent.substrate": 75}))
    summary = fs.simulate(plant(), steps=wet, duration=2).summary["influent.substrate"]
    assert (summary.mean, summary.flow_weighted_mean) == approx((125, 100))


@pytest.mark.parametrize(
    "index", [[0.0, 4, 10], pd.to_datetime(["2020-1-1", "2020-1-5", "2020-1-11"])]
)
def test_a_series_is_joined_by_straight_lines_across_gaps(index):
    frame = pd.DataFrame({FED: [0, np.nan, 50], "effluent.bod": [3, 4, np.nan]}, index=index)
    found = fs.simulate(plant(), record=frame.iloc[::-1])
    time = found["time"]
    assert found[HELD] == approx(FULL / 10 * (time - AGE * (1 - np.exp(-time / AGE))), abs=1e-3)
    assert found.measured["effluent.bod"][1].tolist() == [3, 4]


@pytest.mark.parametrize("train", ["conventional", "contact-stabilization", "two-stage", "mle"])
def test_a_long_run_ends_at_the_new_steady_state(train):
    case = fs.train(train)
    change = {"influent.flow": 1.2 * case.solve()["influent.flow"], "plant.temperature": 22}
    found, steady = fs.simulate(case, steps=steps((1, change)), duration=300), case.solve(change)
    for path in ("plant.mlss", "effluent.bod", "plant.oxygen_demand", "plant.sludge_production"):
        assert found[path][0] == approx(found.start[path], rel=1e-6)
        assert found[path][-1] == approx(steady[path], rel=1e-5)


def test_computed_sizes_stay_as_built():
    sized = plant({"aeration.volume": None, "aeration.mlss": 3000})
    found = fs.simulate(sized, steps=steps((1, {"influent.flow": 2 * Q})))
    for path in ("aeration.volume", "clarifier.area", "cost.blower_capacity", "cost.capital"):
        assert found[path] == approx(found.start[path])
    assert found["clarifier.overflow_rate"][-1] == approx(48)
    assert found["aeration.mlss"][-1] > 4000


def test_wasting_stops_rather_than_go_negative_and_starts_again():
    spilling = steps((1, {"clarifier.effluent_solids": 150}), (2, {"clarifier.effluent_solids": 0}))
    found = fs.simulate(plant(), steps=spilling, duration=4)
    during = (found["time"] >= 1) & (found["time"] < 2)
    assert found["clarifier.waste_flow"][during] == approx(0, abs=1e-4)
    assert found["plant.srt"][~during] == approx(AGE, rel=1e-5)
    assert any("at a limit for 1 d" in each for each in found.warnings)


def test_a_day_with_no_flow_is_survived():
    found = fs.simulate(plant(), steps=steps((1, {"influent.flow": 0}), (2, {"influent.flow": Q})))
    assert found["plant.srt"][-1] == approx(AGE)
    json.dumps(found.to_dict(), allow_nan=False)


def test_a_washout_is_an_answer():
    found = fs.simulate(plant(), steps=steps((1, {"kinetics.max_growth_rate": 0.01})), duration=150)
    assert found.status == "washout"
    assert found["effluent.substrate"][-1] == approx(175)


def test_a_tank_of_no_volume_passes_its_feed_on():
    case = fs.train("bsm1").changed({"tank2.volume": 0})
    found = fs.simulate(case, steps=steps((0.1, {"influent.S_NH": 60})), duration=0.5)
    assert found["tank2.S_NH"] == approx(found["tank1.S_NH"], rel=1e-5)
    assert found["tank2.S_NH"][-1] > 2 * found["tank2.S_NH"][0]


def test_the_layered_settler_stores_what_the_tank_loses():
    case = fs.load(CASES / "shock.toml").changed({FED: 500, "kinetics.max_growth_rate": 0})
    case = case.changed({"plant.srt": None, "clarifier.waste_flow": 1000})
    storm = steps((0, {"influent.flow": 24000, FED: 250, "influent.inert_solids": 20}))
    found = fs.simulate(case, steps=storm, duration=0.5, interval="10 s")
    held = found["clarifier.solids_held"]
    gained = held + found["aeration.mlss"] * 3.2
    net = 24 * 270 - found["effluent.solids_load"] - found["sludge.solids_load"]
    assert held[-1] > 1.1 * held[0]
    assert gained[-1] - gained[0] == approx(np.trapezoid(net, found["time"]), abs=0.05)


@pytest.mark.parametrize(
    ("changes", "step", "said"),
    [
        ({"plant.srt": None, "clarifier.waste_flow": 200}, {"influent.flow": 100}, "backwards"),
        ({"aeration.kla": 60}, {"influent.substrate": 1500}, "raise kla"),
        ({"plant.srt": 0.1}, {FED: 1}, "no steady state"),
    ],
)
def test_an_impossible_run_has_no_numbers(changes, step, said):
    found = fs.simulate(plant(changes), steps=steps((1, step)))
    assert found.status == "infeasible" and said in found.reason
    assert "series" not in found.to_dict() and not found.to_dict()["values"]
    with pytest.raises(fs.NoSolutionError):
        found["effluent.bod"]


class Pipe(Unit):
    """A unit with a fault: it loses solids, or runs away."""

    type = "pipe"
    quantities = (Quantity("leak", "", "", 0.0, "none"), Quantity("surge", "", "", 0.0, "none"))

    def build(self, b):
        kept, level = 1 - b.input("leak"), b.unknown("level", 1.0)
        b.accumulate("level", 1 - level + b.input("surge") * level**2, 1.0)
        b.send("out", b.inlet.flow, {n: kept * c for n, c in b.inlet.concentrations.items()})


@pytest.mark.parametrize(("fault", "said"), [("leak", "balance is out"), ("surge", "integration")])
def test_a_faulty_run_fails(fault, said):
    text = (CASES / "textbook.toml").read_text().replace('to = "aeration"', 'to = "pipe"')
    case = fs.loads(f'{text}\n[units.pipe]\ntype = "pipe"\nto = "aeration"', extensions=[Pipe])
    found = fs.simulate(case, steps=steps((1, {f"pipe.{fault}": 0.9})))
    assert found.status == "failed" and said in found.reason and not found.series


@pytest.mark.parametrize(
    ("settings", "said"),
    [
        ({"steps": steps((1, {"aeration.volume": 1}))}, "is built"),
        ({"steps": steps((1, {"clarifier.waste_flow": 1}))}, "to hold plant.srt"),
        ({"steps": steps((1, {"clarifier.recycle_flow": 1}))}, "Set clarifier.recycle_ratio"),
        ({"steps": steps((1, {"influent.flwo": 1}))}, "Did you mean 'flow'"),
        ({"steps": steps((-1, {FED: 1}))}, r"steps\[1\].at"),
        ({"steps": steps((5, {FED: 1})), "duration": 2}, "raise simulate.duration"),
        ({"duration": 1000, "interval": "1 s"}, "Lengthen it"),
        ({"duration": 2, "evaluate_from": 2}, "evaluate_from"),
        ({"record": "log"}, "no record is named"),
        ({"record": pd.DataFrame({FED: [1, 2]})}, "has no times"),
        ({"record": pd.DataFrame({"time": [0, 0], FED: [1, 2]})}, "two rows are at 0 d"),
        ({"record": pd.DataFrame({"time": [0, 3], FED: [1, -2]})}, "at 3 d"),
        ({"record": pd.DataFrame({"time": [0, 3], HELD: [1, 2]})}, "changes nothing"),
        ({"strategy": "mlsss"}, "Did you mean 'mlss'"),
        ({"outputs": ["cost.blower_use"]}, "has no cost.blower_use"),
    ],
)
def test_mistakes_are_named(settings, said):
    with pytest.raises(fs.InputError, match=said):
        fs.simulate(plant(), **settings)


def test_slopes_include_the_steady_start():
    times = np.array([9.0, 0, 3, 3])
    response = Response(Simulator.of(plant()), Schedule([(0, {FED: 50.0})]), times, [HELD])
    values, slopes = response.slopes({FED: 20.0}, [FED, "plant.srt", "aeration.volume"])
    left = np.exp(-times / AGE)
    exact = Q / V * AGE * (50 - 30 * left)
    by_age = exact / AGE - Q / V * 30 * left * times / AGE
    assert values[:, 0] == approx(exact, rel=1e-6)
    assert approx(np.array([Q / V * AGE * left, by_age, -exact / V]), rel=1e-5) == slopes[:, 0].T


def test_slopes_include_a_computed_size():
    # The volume goes as the yield, so a fixed load of solids is diluted in proportion.
    sized = plant({"aeration.volume": None, "aeration.mlss": 3000})
    response = Response(Simulator.of(sized), Schedule([(1, {FED: 50.0})]), [5], [HELD])
    values, slopes = response.slopes({}, ["kinetics.growth_yield"])
    assert slopes.item() == approx(-values.item() / 0.6, rel=1e-5)


def test_the_command_writes_its_series_and_files(tmp_path):
    data = run_json("simulate", CASES / "shock.toml", "--duration", "4 d", "--interval", "1 d")
    assert data["series"]["time"] == [0, 1, 2, 3, 4]
    assert data["series"]["influent.flow"] == [12000, 18000, 18000, 12000, 12000]
    table = tmp_path / "run.csv"
    shown = run("simulate", CASES / "shock.toml", "--output", table)
    assert shown.exit_code == 0 and "Limits broken for a time: effluent.substrate" in shown.stdout
    assert len(pd.read_csv(table)) == 481


def test_the_state_point_is_drawn_where_the_two_lines_cross():
    found = fs.simulate(fs.load(CASES / "shock.toml"), duration=3)
    (plot,) = state_point_plots([found])
    lines = {line.get_label(): line.get_xydata() for line in plot.draw().axes[0].get_lines()}
    solids, underflow = found.start["aeration.mlss"], lines["underflow line, day 0"]
    assert underflow[1] == approx([found.start["sludge.tss"], 0], rel=0.01)
    upward = found.start["effluent.flow"] / 700 * solids / 1000
    for line in (underflow, lines["overflow line, day 0"]):
        assert np.interp(solids, *line.T) == approx(upward)


def test_a_bare_case_gets_a_storm_and_says_so():
    found = pickle.loads(pickle.dumps(fs.simulate(plant())))
    assert found["influent.flow"].max() == 1.5 * Q
    assert "[[simulate.steps]]" in found.warnings[0]


def test_a_record_of_the_case_is_replayed():
    case = fs.load(CASES / "plant-log.toml")
    found, flows = fs.simulate(case, record="log"), case.records["log"].table["influent.flow"]
    assert found.table["influent.flow"][flows.dropna().index].values == approx(
        flows.dropna().values
    )


def test_a_real_record_of_527_days_is_replayed():
    raw = pd.read_csv(shared_file("data/uci_water-treatment.data"), header=None, na_values="?")
    raw.index = pd.to_datetime(raw[0], format="D-%d/%m/%y")
    frame = pd.DataFrame({"influent.flow": raw[1], "influent.substrate": raw[17]})
    found = fs.simulate(plant({"influent.flow": 37000, "aeration.volume": 9000}), record=frame)
    assert found["time"][-1] == (raw.index.max() - raw.index.min()).days
    assert found.summary["influent.flow"].max == approx(raw[1].max())
    assert max(found.balances.values()) < 1e-5


def test_a_plant_that_loses_all_its_solids_runs_to_the_end():
    nothing = dict.fromkeys(
        ("influent.substrate", "influent.inert_solids", "influent.mineral_solids"), 0
    )
    steps = [{"at": "1 d", "set": nothing}]
    answer = fs.simulate(fs.train("high-rate"), duration="400 d", interval="10 d", steps=steps)
    assert answer.status == "washout"
    assert answer.table["aeration.mlss"].iloc[-1] < 1e-3


@pytest.mark.parametrize("train", ["complete-mix", "step-bnr"])
def test_a_flux_clarifier_survives_a_pump_outage(train):
    starter = fs.train(train)
    flow = starter.given["influent.flow"]
    outage = steps((1, {"influent.flow": 0}), (1.25, {"influent.flow": flow}))
    found = fs.simulate(starter, steps=outage, duration=200)
    assert found["plant.mlss"][-1] == approx(found.start["plant.mlss"], rel=1e-4)


def test_a_plant_with_no_tank_is_refused():
    pipe = fs.Plant().add("influent", fs.units.Influent(flow=1, to="effluent"))
    with pytest.raises(fs.InputError, match="Add a tank"):
        fs.simulate(pipe.add("effluent", fs.units.Outlet()))


def test_a_washout_too_deep_to_follow_is_said_to_be():
    poisoned = steps((1, {"kinetics.max_growth_rate": 0, "kinetics.decay_rate": 2}))
    found = fs.simulate(plant(), steps=poisoned, duration=30)
    assert any("too few to follow" in each for each in found.warnings)
