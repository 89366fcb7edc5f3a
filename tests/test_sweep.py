"""Sweeps against the Lawrence-McCarty closed forms, and the map against the optimiser."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from support import CASES, run, run_json, textbook_plant

import flocsheet as fs
from flocsheet.report.blocks import Plot
from flocsheet.report.sweep import sweep_blocks

TEXTBOOK = CASES / "textbook.toml"
FLOW = 3.5e6 * 0.003785411784
LIMIT = "limits.effluent.substrate.max"


def substrate(age):
    return 60 * (1 + 0.06 * age) / (age * (3 - 0.06) - 1)


def solids(age):
    """In the tank, g."""
    return FLOW * age * 0.6 * (175 - substrate(age)) / (1 + 0.06 * age)


def smallest_tank():
    plant = textbook_plant().limit("aeration.mlvss", max=3000)
    vary = {"plant.srt": [1, 60], "aeration.volume": [200, 20000]}
    plant.tables["optimize"] = {"minimize": "aeration.volume", "vary": vary}
    return plant


def figure_of(sweep):
    (plot,) = (block for block in sweep_blocks(sweep) if isinstance(block, Plot))
    return plot.draw()


def legend_of(sweep):
    return [text.get_text() for text in figure_of(sweep).legends[0].get_texts()]


@pytest.fixture(scope="module")
def signature():
    return fs.sweep(fs.load(CASES / "bengtson.toml"), points=9)


def test_a_grid_follows_the_closed_forms():
    over = {"plant.srt": {"from": "2 d", "to": "32 d", "points": 5, "log": True}}
    over["aeration.volume"] = np.array([2000, 5000])
    table = fs.sweep(textbook_plant(), over, outputs=["aeration.mlvss"]).table
    age, volume = np.repeat([2, 4, 8, 16, 32], 2), np.tile([2000, 5000], 5)
    assert table["plant.srt"].to_numpy() == pytest.approx(age)
    assert table["effluent.substrate"].to_numpy() == pytest.approx(substrate(age), rel=1e-6)
    assert table["aeration.mlvss"].to_numpy() == pytest.approx(solids(age) / volume, rel=1e-6)
    assert list(table["meets_limits"]) == list(substrate(age) <= 5)
    assert set(table["broken"][substrate(age) > 5]) == {"effluent.substrate"}


def test_the_optimum_is_no_dearer_than_any_feasible_point_on_the_map(signature):
    best, table = fs.load(CASES / "bengtson.toml").optimize(), signature.table
    assert list(table)[:2] == ["aeration.volume", "clarifier.recycle_ratio"]
    feasible = table[table["meets_limits"]]
    assert 0 < len(feasible) < len(table)
    assert best["cost.annual"] <= feasible["cost.annual"].min()
    assert table["cost.annual"].min() < best["cost.annual"]  # it is the limits that hold it back
    assert signature.optimum["cost.annual"] == pytest.approx(best["cost.annual"], rel=1e-6)


def test_the_map_shows_the_optimum_the_binding_limit_and_the_infeasible_region(signature):
    keys = legend_of(signature)
    assert "clarifier.thickening_load ≤ 1 (binding)" in keys
    assert "Infeasible" in keys
    (star,) = (line for line in figure_of(signature).axes[0].lines if line.get_marker() == "*")
    best = signature.optimum
    where = [best.value("aeration.volume", "MG"), best["clarifier.recycle_ratio"]]
    assert star.get_xydata()[0] == pytest.approx(where)


def test_a_map_with_no_feasible_point_says_so():
    plant = textbook_plant().limit("effluent.substrate", max=1)
    sweep = fs.sweep(plant, {"plant.temperature": {}, "influent.substrate": {}}, points=6)
    assert "Infeasible at every point swept" in [
        t.get_text() for t in figure_of(sweep).axes[0].texts
    ]


def test_the_default_map_is_a_slice_through_the_optimum():
    plant = fs.train("complete-mix")
    sweep, best = fs.sweep(plant, points=4), plant.optimize()
    assert sweep.held == pytest.approx({"clarifier.area": best["clarifier.area"]})
    assert sweep.optimum["cost.annual"] == pytest.approx(best["cost.annual"], rel=1e-5)


def test_the_best_design_for_each_limit_follows_the_closed_form():
    sweep = fs.sweep(smallest_tank(), {LIMIT: ["1 mg/L", "3 mg/L", "6 mg/L"]})
    table, limit = sweep.table, np.array([3, 6])
    age = 1 / (3 * limit / (60 + limit) - 0.06)
    assert list(table["status"]) == ["infeasible", "optimal", "optimal"]
    assert "effluent.substrate" in table["reason"][0]
    assert table["aeration.volume"][1:].to_numpy() == pytest.approx(solids(age) / 3000, rel=1e-5)
    assert list(table["meets_limits"]) == [False, True, True]
    assert table["binding"][2] == "effluent.substrate, aeration.mlvss"
    assert "No solution" in legend_of(sweep)
    assert not any("local" in each for each in sweep.warnings)


def test_a_swept_quantity_is_held_while_the_rest_is_optimised():
    table = fs.sweep(smallest_tank(), {"plant.srt": [8, 12]}, optimize=True).table
    expected = solids(np.array([8, 12])) / 3000
    assert table["aeration.volume"].to_numpy() == pytest.approx(expected, rel=1e-5)


def test_with_load_cases_the_objective_is_the_years_mean():
    plant = smallest_tank()
    plant.tables["optimize"]["minimize"] = "cost.annual"
    plant.tables["conditions"] = {"wet": {"share": 0.5, "set": {"influent.flow": "5 MGD"}}}
    best, swept = plant.optimize(), fs.sweep(plant, {LIMIT: [5]})
    assert swept.table["cost.annual"][0] == pytest.approx(best.optimum.objective)
    assert best.optimum.objective > 1.01 * best["cost.annual"]
    assert "[conditions]" in fs.sweep(plant, {"plant.temperature": [15]}).warnings[0]


def test_an_easier_limit_that_costs_more_earns_a_warning(monkeypatch):
    def contrary(plant):
        return replace(
            plant.solve({"aeration.volume": 1e3 * plant.limits[0].bound}), status="optimal"
        )

    monkeypatch.setattr("flocsheet.studies.optimize.optimize", contrary)
    assert "only local" in fs.sweep(smallest_tank(), {LIMIT: [4, 6]}).warnings[0]


def test_options_can_be_swept():
    sweep = fs.sweep(textbook_plant(), {"aeration.compartments": [1, 2, 4]})
    left = sweep.table["effluent.substrate"]
    assert left[0] == pytest.approx(substrate(8))
    assert left[0] > left[1] > left[2]
    assert [t.get_text() for t in figure_of(sweep).axes[-1].get_xticklabels()] == ["1", "2", "4"]


def test_a_sweep_may_give_what_the_case_leaves_open():
    plant = textbook_plant({"aeration.volume": None})
    table = fs.sweep(plant, {"aeration.mlvss": [2000, 3000]}, outputs="aeration.volume").table
    assert list(table["aeration.volume"]) == pytest.approx([solids(8) / 2000, solids(8) / 3000])


def test_the_command_writes_json_csv_a_plot_and_a_page(tmp_path):
    files = {"--output": "a.csv", "--plot": "a.svg", "--report": "a.html"}
    flags = [each for flag, name in files.items() for each in (flag, tmp_path / name)]
    data = run_json("sweep", TEXTBOOK, "--over", "plant.srt=-1 d,0.4 d,192 h", *flags)
    assert [each["status"] for each in data["points"]] == ["infeasible", "washout", "solved"]
    assert data["points"][0]["cost.annual"] is None
    assert data["points"][2]["effluent.substrate"] == pytest.approx(substrate(8))
    assert list(pd.read_csv(tmp_path / "a.csv")["plant.srt"]) == [-1, 0.4, 8]
    assert all("<svg" in (tmp_path / name).read_text() for name in ("a.svg", "a.html"))


def test_a_sweep_with_no_answer_at_all_exits_with_1():
    answer = run("sweep", TEXTBOOK, "--over", "plant.srt=-2 d..-1 d", "--points", 2)
    assert answer.exit_code == 1
    assert "No point has a solution" in answer.stderr


@pytest.mark.parametrize(
    ("options", "said"),
    [
        (["--over", "plant.str=1 d..2 d"], "Did you mean 'srt'"),
        (["--over", "plant.srt=1..2"], "needs its unit"),
        (["--over", "plant.srt=1 m..2 m"], "cannot be converted"),
        (["--over", "aeration.mlss=1 g/L..2 g/L"], "computes aeration.mlss"),
        (["--over", "aeration.compartments=1..4"], "List its values"),
        (["--over", "limits.effluent.substrate"], "names no min or max"),
        (["--over", LIMIT], "nothing is left to vary"),
        (["--over", "plant.srt", "--over", "plant.srt"], "given twice"),
        (["--over", "plant.srt", "--of", "effluent.bdo"], "Did you mean 'bod'"),
        (["--points", 1], "sweep.points"),
        (["--points", 5000], "Use at most"),
    ],
)
def test_mistakes_are_named(options, said):
    answer = run("sweep", TEXTBOOK, *options)
    assert answer.exit_code == 2
    assert said in answer.stderr


def test_the_worked_case_costs_more_for_a_tighter_limit():
    plant = fs.load(CASES / "effluent-limit.toml")
    table = fs.sweep(plant, {"limits.effluent.total_nitrogen.max": [10, 14]}).table
    assert list(table["effluent.total_nitrogen"]) == pytest.approx([10, 14], rel=1e-5)
    assert table["cost.annual"][0] > table["cost.annual"][1]
