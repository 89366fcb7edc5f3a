"""Fitting steady runs and time series, and what is said of bad data."""

import json
import pickle

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy.integrate import solve_ivp
from support import CASES, run, run_json, textbook_plant

import flocsheet as fs
from benchmarks.fit import TRUTH, chemostat, exact_runs
from flocsheet.report.blocks import Plot
from flocsheet.report.fit import fit_blocks

YIELD, DECAY = "kinetics.growth_yield", "kinetics.decay_rate"
FASTEST, HALF = "kinetics.max_growth_rate", "kinetics.half_saturation"


def values(fit):
    return {path: fit[path] for path in fit.estimates}


def said(fit):
    return " ".join(fit.warnings)


def recycle_runs(srt=(2.0, 4, 8, 16)):
    """Lawrence and McCarty's closed forms, for the textbook plant at a detention of 0.5 d."""
    fastest, half, growth_yield, decay = TRUTH.values()
    srt = np.array(srt)
    substrate = half * (1 + decay * srt) / (srt * (fastest - decay) - 1)
    solids = srt / 0.5 * growth_yield * (175 - substrate) / (1 + decay * srt)
    columns = {"effluent.substrate": substrate, "aeration.mlss": solids}
    return pd.DataFrame({"plant.srt": srt, "influent.flow": 9600, **columns})


def shock(peak):
    """The chemostat under a pulse of feed, by another integrator and its own equations."""
    fastest, half, growth_yield, decay = TRUTH.values()
    time, feed = np.arange(9) / 2, np.array([400, peak, peak, *[400] * 6])

    def rates(now, state):
        substrate, solids = state
        growth = fastest * substrate / (half + substrate) * solids
        fed = np.interp(now, time, feed)
        return [fed - substrate - growth / growth_yield, growth - (1 + decay) * solids]

    first = half * (1 + decay) / (fastest - 1 - decay)
    start = [first, growth_yield * (400 - first) / (1 + decay)]
    found = solve_ivp(rates, (0, 4), start, "LSODA", time, rtol=1e-10, atol=1e-10).y
    columns = {"influent.substrate": feed, "effluent.substrate": found[0], "tank.mlss": found[1]}
    return pd.DataFrame(columns, pd.Index(time + 30, name="time"))


@pytest.mark.parametrize("start", [{}, {FASTEST: 0.2, HALF: 900}, {YIELD: 5, DECAY: 0}])
def test_steady_runs_give_back_their_constants_even_from_a_washed_out_start(start):
    fit = fs.fit(chemostat().changed(start), records=exact_runs(), estimate=list(TRUTH))
    assert values(fit) == approx(TRUTH, rel=1e-6)
    assert fit.status == "optimal"
    assert fit.plant.solve()[YIELD] == approx(0.55)


def test_runs_at_given_sludge_ages_and_their_straight_lines():
    plant = textbook_plant({"plant.temperature": 30})
    fit = fs.fit(plant, records=recycle_runs(), estimate=list(TRUTH))
    at_20 = {**TRUTH, FASTEST: 4 / 1.07**10, DECAY: 0.1 / 1.04**10}
    assert values(fit) == approx(at_20, rel=1e-5)
    lines = {f"kinetics.{n}": v for line in fit.lines[:2] for n, v in line.constants.items()}
    assert lines == approx(at_20)


def test_no_straight_lines_for_plug_flow():
    plant = textbook_plant({"aeration.compartments": 3})
    assert fs.fit(plant, records=recycle_runs()).lines == ()


def test_a_given_output_can_be_estimated():
    runs = recycle_runs([5.0, 5.0]).drop(columns="plant.srt")
    assert fs.fit(textbook_plant(TRUTH), records=runs, estimate="plant.srt")["plant.srt"] == approx(
        5
    )


def test_a_time_series_with_gaps_and_steady_runs_together():
    series = shock(1200)
    series.iloc[2, 1] = series.iloc[5, 0] = np.nan
    records = {"shock": series, "steady": exact_runs().iloc[:1]}
    fit = fs.fit(chemostat(), records=records, judge={"big": shock(2000)}, estimate=list(TRUTH))
    assert values(fit) == approx(TRUTH, rel=1e-4)
    judged = fit.table.query("judged and path == 'tank.mlss'")
    assert judged.predicted.to_numpy() == approx(judged.measured.to_numpy(), rel=1e-4)
    assert judged.time.tolist() == shock(2000).index.tolist()
    assert judged.steady.max() == approx(0.55 * (2000 - 55 / 2.9) / 1.1, rel=1e-4)
    for plot in (each for each in fit_blocks(fit) if isinstance(each, Plot)):
        assert plot.draw().axes


def test_judged_records_do_not_move_the_estimates():
    wrong = exact_runs().assign(**{"tank.mlss": lambda runs: runs["tank.mlss"] + 30})
    fit = fs.fit(chemostat(), records=exact_runs(), judge=wrong, estimate=list(TRUTH))
    assert values(fit) == approx(TRUTH, rel=1e-6)
    score = fit.scores[-1]
    assert (score.judged, score.rms["predicted"], score.bias) == (True, approx(30), approx(-30))


def test_dated_rows_can_be_taken_as_steady_runs():
    runs = exact_runs().set_axis(pd.date_range("2025-01-01", periods=8, freq="30D"))
    fit = fs.fit(chemostat(), records=runs, estimate=list(TRUTH), steady=True)
    assert values(fit) == approx(TRUTH, rel=1e-6)


def test_one_sludge_age_cannot_tell_two_constants_apart():
    runs = recycle_runs([8.0] * 4) * np.array([[1, 1, n, n] for n in (0.97, 1.02, 1, 1.01)])
    fit = fs.fit(textbook_plant({DECAY: 0.1}), records=runs, estimate=[FASTEST, HALF, YIELD])
    assert f"cannot tell {FASTEST} and {HALF} apart" in said(fit)
    assert fit.estimates[FASTEST].low is fit.estimates[HALF].standard_error is None
    assert fit.estimates[YIELD].low < 0.55 < fit.estimates[YIELD].high
    json.dumps(fit.to_dict(), allow_nan=False)


def test_a_narrow_range_of_runs_can_hardly_tell_them_apart():
    fit = fs.fit(textbook_plant(), records=recycle_runs([7.0, 8, 9]), estimate=list(TRUTH))
    assert f"can hardly tell {YIELD} and {DECAY} apart" in said(fit)
    assert fit.correlations.loc[YIELD, DECAY] > 0.95


def test_a_quantity_without_effect_keeps_its_value():
    fit = fs.fit(
        textbook_plant(), records=recycle_runs(), estimate=[*TRUTH, "clarifier.recycle_ratio"]
    )
    assert "clarifier.recycle_ratio has no effect" in said(fit)
    assert values(fit) == approx({**TRUTH, "clarifier.recycle_ratio": 0.5}, rel=1e-5)


def test_a_plant_that_is_sized_anew_for_each_run_is_pointed_out():
    plant = textbook_plant({"aeration.volume": None, "aeration.mlvss": 2000})
    assert "computes aeration.volume" in said(fs.fit(plant, records=recycle_runs()))


@pytest.mark.parametrize(("start", "truth"), [(0.05, 0.6), (0.6, 0.05)])
def test_nitrifiers_that_wash_out_at_the_start_or_in_the_data(start, truth):
    plant, paths = fs.train("mle"), ["effluent.S_NH", "effluent.S_NO"]
    result = plant.solve({"kinetics.mu_A": truth})
    runs = pd.DataFrame([{path: result[path] for path in paths}])
    fit = fs.fit(plant.changed({"kinetics.mu_A": start}), records=runs, estimate="kinetics.mu_A")
    assert fit.table.predicted.to_numpy() == approx(runs.to_numpy()[0], abs=1e-3)
    assert ("no effect" in said(fit)) == (truth < start)


def test_bounds_hold():
    fit = fs.fit(chemostat().changed(TRUTH), records=exact_runs(), estimate={YIELD: [0.2, 0.5]})
    assert fit[YIELD] == approx(0.5)
    assert "its bound" in said(fit)


def test_no_intervals_without_spare_measurements():
    fit = fs.fit(chemostat().changed(TRUTH), records=exact_runs()[:1], estimate=[HALF, YIELD])
    assert fit.estimates[YIELD].low is None
    assert "uses up every measurement" in said(fit)


def test_a_run_with_a_gap_in_its_conditions_is_left_out_and_reported():
    runs = exact_runs()
    runs.loc[2, "influent.flow"] = np.nan
    fit = fs.fit(chemostat(), records=runs)
    assert fit.status == "solved"
    assert 3 not in fit.table.run.tolist()
    assert "gap in influent.flow" in said(fit)


def test_runs_that_cannot_be_solved_give_no_numbers():
    runs = recycle_runs().assign(**{"aeration.dissolved_oxygen": [2, 2, 30, 2]})
    fit = fs.fit(textbook_plant(), records={"lab": runs}, estimate=YIELD)
    assert (fit.status, fit.to_dict()["values"], dict(fit.estimates)) == ("failed", {}, {})
    assert "lab, run 3" in fit.reason
    with pytest.raises(fs.NoSolutionError):
        fit[YIELD]


def test_an_answer_pickles_and_shows_in_a_notebook():
    fit = fs.fit(chemostat(), records=exact_runs()[:2], estimate=YIELD)
    assert pickle.loads(pickle.dumps(fit))[YIELD] == fit[YIELD]
    assert "Estimates" in fit._repr_html_()


@pytest.mark.parametrize(
    ("keywords", "message"),
    [
        ({"records": []}, r"no measurements. Add a \[records"),
        ({"records": "lab"}, r"no \[records.lab\]"),
        ({"records": 3}, "name each record"),
        ({"estimate": "kinetics.yield"}, "fit.estimate: kinetics.yield: no such"),
        ({"estimate": "tank.hrt"}, "tank.hrt is computed"),
        ({"estimate": "influent.flow"}, "is set by record 1"),
        ({"estimate": {YIELD: [1, 0.5]}}, "lower bound must be below"),
        ({"estimate": list(TRUTH), "records": exact_runs()[:1]}, "from 2 measurements"),
        ({"confidence": 95}, "fit.confidence"),
        ({"errors": {"tank.mlss": "big"}}, '"absolute", "relative"'),
        ({"errors": {"tank.mlvss": "5 %"}}, "not among the measurements"),
        ({"errors": {"tank.mlss": "5 %"}, "records": exact_runs() * [1, 1, 0]}, "zero or less"),
        ({"records": exact_runs()[["influent.flow"]]}, "holds no measurement"),
        ({"records": exact_runs()[:0]}, "holds no measurement"),
        ({"records": -exact_runs()}, "influent.flow: is -"),
        ({"records": exact_runs().assign(**{"tank.mlvs": 1})}, "Did you mean 'mlvss'"),
        ({"records": exact_runs().assign(**{"tank.mlss": "high"})}, "must hold numbers"),
        ({"records": exact_runs().assign(time=1.0)}, "steady = true"),
        ({"records": shock(900).assign(**{"tank.volume": range(1, 10)})}, "record 1: tank.volume"),
        ({"models": {"a": {"set": {"kinetics.model": "mond"}}}}, "models.a.set.*'monod'"),
    ],
)
def test_bad_input(keywords, message):
    with pytest.raises(fs.InputError, match=message):
        fs.fit(chemostat(), **{"records": exact_runs(), **keywords})


def test_one_command_with_a_users_own_file_which_is_never_overwritten(tmp_path):
    lab = tmp_path / "lab.csv"
    units = ["plant.srt (d)", "influent.flow (m3/d)", "effluent.substrate (mg/L)"]
    recycle_runs().set_axis([*units, "aeration.mlss (mg/L)"], axis=1).to_csv(lab, index=False)
    command = ["fit", CASES / "textbook.toml", "--record", lab]
    found = run_json(*command, *(word for path in TRUTH for word in ("--estimate", path)))
    assert {path: found["values"][path]["value"] for path in TRUTH} == approx(TRUTH, rel=1e-5)
    before = lab.read_bytes()
    assert run(*command, "--output", lab).exit_code == 2
    assert lab.read_bytes() == before


def test_a_bare_case_is_told_what_to_add():
    answer = run("fit", CASES / "textbook.toml")
    assert answer.exit_code == 2
    assert "--record lab.csv" in answer.stderr


def test_a_time_series_that_no_plant_could_take_is_not_fitted():
    record = pd.DataFrame(
        {"time": [0, 1, 2], "influent.tkn": [45, 10, 45], "effluent.S_NH": [1, 2, 1]}
    )
    found = fs.fit(fs.train("mle"), records=record, estimate="kinetics.mu_A")
    assert found.status == "failed"
    assert "At 1 d, influent.tkn is less than its ammonia" in found.reason


def test_an_index_of_times_is_never_taken_for_steady_runs():
    columns = {"influent.substrate": [175, 400, 400], "aeration.mlss": [1500, 1600, 1900]}
    by_index = fs.fit(textbook_plant(), records=pd.DataFrame(columns, index=[0, 0.5, 1]))
    by_column = fs.fit(textbook_plant(), records=pd.DataFrame({"time": [0, 0.5, 1], **columns}))
    assert by_index.table.equals(by_column.table)
    dates = ["2024-01-01", "2024-01-02", "2024-01-03"]
    with pytest.raises(fs.InputError, match="to_datetime"):
        fs.fit(textbook_plant(), records=pd.DataFrame(columns, index=dates))


def test_a_file_on_the_command_line_gives_a_calibrated_case(tmp_path):
    record, calibrated = tmp_path / "lab.csv", tmp_path / "calibrated.toml"
    rows = (f"{srt},{50 * (1 + 0.06 * srt) / (2.94 * srt - 1)}\n" for srt in (2, 4, 8))
    record.write_text("plant.srt (d),effluent.substrate (mg/L)\n" + "".join(rows))
    options = ("--record", record, "--estimate", "kinetics.half_saturation")
    assert run("fit", CASES / "textbook.toml", *options, "--output", calibrated).exit_code == 0
    assert fs.load(calibrated).given["kinetics.half_saturation"] == approx(50, rel=1e-5)
