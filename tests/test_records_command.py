"""`flocsheet records`, and a real plant's raw record taken through to a design and a replay."""

import shutil

import numpy as np
import pandas as pd
import pytest
from support import CASES, run, run_json, shared_file

import flocsheet as fs

LOG = CASES / "plant-log.toml"
RAW = "data/uci_water-treatment.data"


def test_the_command_shows_what_was_read(tmp_path):
    shown = run("records", LOG, "--report", tmp_path / "log.html")
    assert shown.exit_code == 0
    for text in ("70 rows", "8 January 2024", "peak_month", "half the limit"):
        assert text in shown.stdout
    assert "<svg" in (tmp_path / "log.html").read_text(encoding="utf-8")


def test_json_holds_the_design_loads():
    flows = pd.read_csv(CASES / "plant-log.csv", sep=";", skiprows=1)["Flow (m³/d)"]
    log = run_json("records", LOG)["records"]["log"]
    assert (log["rows"], log["span"], log["columns"]["influent.flow"]["gaps"]) == (70, 69, 1)
    assert log["design_loads"]["average"]["influent.flow"] == pytest.approx(flows.mean())
    assert log["design_loads"]["peak_day"]["influent.flow"] == pytest.approx(flows.max())


@pytest.mark.parametrize("name", ["clean.csv", "clean.xlsx"])
def test_its_output_reads_back_with_no_mapping(tmp_path, name):
    run("records", LOG, "--output", tmp_path / name)
    plant = fs.load(LOG)
    again = fs.read_record(plant, tmp_path / name)
    pd.testing.assert_frame_equal(again.table, plant.records["log"].table)
    assert again.start == plant.records["log"].start


def test_a_case_with_no_record_is_told_what_to_add():
    shown = run("records", CASES / "textbook.toml")
    assert shown.exit_code == 2
    assert "[records.daily]" in shown.stderr


@pytest.fixture
def spanish_case(tmp_path):
    shutil.copy(shared_file(RAW), tmp_path)
    return shutil.copy(CASES / "spanish-plant.toml", tmp_path)


@pytest.fixture
def spanish_days():
    """Flow and BOD, read without the product."""
    raw = pd.read_csv(shared_file(RAW), header=None, na_values="?")
    days = raw.set_axis(pd.to_datetime(raw[0], format="D-%d/%m/%y")).sort_index()
    return days[1], days[17]


def test_a_raw_record_becomes_a_least_cost_plant(spanish_case, spanish_days):
    flow, bod = spanish_days
    answer = run_json("optimize", spanish_case)
    assert answer["status"] == "optimal"
    peak, average = (
        {path: each["value"] for path, each in answer["conditions"][name]["values"].items()}
        for name in ("peak_month", "average")
    )
    assert average["influent.flow"] == pytest.approx(flow.mean())
    for found, daily in (
        (peak["influent.flow"], flow),
        (peak["plant.bod_load"], flow * bod / 1000),
    ):
        assert found == pytest.approx(daily.asfreq("D").rolling(30, min_periods=12).mean().max())
    # Nothing to spare: the peak month fills the clarifier.
    assert peak["clarifier.thickening_load"] == pytest.approx(1, abs=0.01)
    assert peak["effluent.bod"] <= 25
    assert average["aeration.volume"] == pytest.approx(peak["aeration.volume"])


def test_the_raw_record_replays(spanish_case, spanish_days):
    flow = spanish_days[0]["1990-01"].dropna()
    answer = fs.simulate(fs.load(spanish_case), record="daily", duration="31 d", interval="1 d")
    assert answer.ok
    series = answer.to_dict()["series"]
    replayed = np.interp(flow.index.day - 1, series["time"], series["influent.flow"])
    assert replayed == pytest.approx(flow.to_numpy())
