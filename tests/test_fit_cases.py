"""Nagesh's shock loads and Han and Lim's runs."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from support import CASES, run

import flocsheet as fs
from flocsheet.report.blocks import Plot
from flocsheet.report.fit import fit_blocks

# Table VIII: each run's mean effluent BOD, TOC and solids. His last digits are not rounded.
MEANS = [
    (5.66, 27.90, 11.83),
    (3.67, 9.43, 6.37),
    (4.83, 26.80, 4.6),
    (3.90, 24.80, 6.93),
    (19.60, 51.33, 16.5),
]


def printed():
    tables = (pd.read_csv(CASES / f"nagesh-run{n}.csv").assign(run=n) for n in range(1, 6))
    measured = pd.concat(tables).dropna(subset="X (mg/L)")
    return measured.rename(columns=lambda name: name.split(" (")[0])


def test_the_transcription_gives_his_means():
    means = printed().groupby("run")[["Se BOD", "Se TOC", "Xe"]].mean()
    assert means.to_numpy() == approx(np.array(MEANS), abs=0.1)


def test_the_transcribed_solids_give_his_loadings():
    rows = printed()
    ratio = 7.2 * rows["Si BOD"] / (2.4 * rows["X"]) / rows["F/M BOD"]
    slips = rows["Date as printed"][abs(ratio - 1) > 0.04]
    assert slips.tolist() == ["11/22 a.m.", "11/30", "2/14 a.m."]


@pytest.mark.parametrize(
    ("case", "basis", "effluent", "slips"),
    [("nagesh", "BOD", 0.4, 7), ("nagesh-toc", "TOC", 12.05, 0)],
)
def test_the_steady_state_is_his_prediction(case, basis, effluent, slips):
    table = fs.fit(fs.load(CASES / f"{case}.toml"), estimate=[]).table
    solids = table.query("path == 'aeration.mlss'").steady.to_numpy()
    gaps = abs(solids / printed()[f"X predicted {basis}"].to_numpy() - 1)
    assert (gaps > 0.01).sum() == slips  # such as 6,352 for 6,532
    assert gaps.max() < 0.06
    assert table.query("path == 'effluent.substrate'").steady.to_numpy() == approx(
        effluent, abs=0.005
    )


def test_calibrated_on_two_runs_the_dynamic_model_follows_the_other_three():
    fit = fs.fit(fs.load(CASES / "nagesh.toml"))
    judged = [each for each in fit.scores if each.judged and each.path == "aeration.mlss"]
    assert [each.record for each in judged] == ["III", "IV", "V", None]
    for errors in (each.rms for each in judged):
        assert errors["predicted"] < errors["steady_unfitted"] / 2
        assert errors["predicted"] < min(errors["constant"], errors["unfitted"])
    assert "no better than a constant" in str(fit_blocks(fit))  # of the effluent


@pytest.fixture(scope="module")
def han_lim():
    return fs.fit(fs.load(CASES / "han-lim.toml"))


def test_their_constants_give_their_table_5(han_lim):
    for model, table_5 in (("Monod", [85, 40, 27, 22]), ("McKinney", [60, 32, 21, 17])):
        rows = han_lim.models[model].table.query("path == 'effluent.substrate'")
        assert rows.unfitted.to_numpy() == approx(table_5, abs=0.6)


def test_their_constants_lie_within_the_intervals(han_lim):
    theirs = {"removal_rate": 3.26 * 24, "growth_yield": 0.769, "decay_rate": 0.035 * 24}
    for name, value in theirs.items():
        estimate = han_lim.models["McKinney"].estimates[f"kinetics.{name}"]
        assert estimate.low < value < estimate.high


def test_the_best_model_can_be_saved_as_a_case(tmp_path):
    saved = tmp_path / "calibrated.toml"
    assert run("fit", CASES / "han-lim.toml", "--output", saved).exit_code == 0
    assert fs.load(saved).kinetics.model == "eckenfelder"


def test_a_record_that_is_asked_for_is_no_longer_judged():
    fit = fs.fit(fs.load(CASES / "nagesh.toml"), records=["III", "IV"], estimate=[])
    assert {trace.record for trace in fit.traces if trace.judged} == {"V"}


def test_the_runs_show_no_saturation(han_lim):
    assert set(list(han_lim.models)[:2]) == {"Eckenfelder", "McKinney"}
    assert any("Monod model: The data can" in each for each in han_lim.warnings)
    assert len(han_lim.lines) == 5
    assert all(each.draw().axes for each in fit_blocks(han_lim) if isinstance(each, Plot))
