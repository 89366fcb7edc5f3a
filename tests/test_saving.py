"""Saved results and saved cases come back as they were, or are refused."""

import json
import shutil
from dataclasses import fields

import numpy as np
import pandas as pd
import pytest
from awkward_plants import Thickener, feed, odd_names, own_unit, plant, two_clarifiers
from support import CASES, ROOT, run, run_json, textbook_plant

import flocsheet as fs
from flocsheet.files import saved
from flocsheet.library.trains import train_names
from flocsheet.solvers.simulator import Simulator

FORMAT_1 = ROOT / "tests" / "saved" / "format-1.json"


@pytest.fixture(scope="module")
def optimum():
    return fs.load(CASES / "bengtson.toml").optimize()


def reopened(result, folder, **keywords):
    result.save(folder / "result.json")
    return fs.load_result(folder / "result.json", **keywords)


def assert_same(one, other):
    assert type(one) is type(other)
    assert one.to_dict() == other.to_dict()
    assert one.plant.given == other.plant.given
    for each in fields(fs.Result):
        assert each.name == "case" or getattr(one, each.name) == getattr(other, each.name)


def test_an_optimum_opens_whole_with_no_solve(optimum, tmp_path, monkeypatch):
    monkeypatch.delattr(Simulator, "solve")
    again = reopened(optimum, tmp_path)
    assert_same(again, optimum)
    assert again.version == fs.__version__
    assert again._repr_html_() == optimum._repr_html_()
    with pytest.raises(TypeError):
        again.values["cost.annual"] = 0


def test_an_opened_result_can_be_solved_again(optimum, tmp_path):
    again = reopened(optimum, tmp_path).plant.solve()
    assert again["cost.annual"] == pytest.approx(optimum["cost.annual"], rel=1e-9)


def test_an_optimum_over_seasons_keeps_each_season(tmp_path):
    seasonal = fs.load(CASES / "bengtson.toml")
    seasonal.tables["conditions"] = {"winter": {"share": 0.3, "set": {"plant.temperature": 10}}}
    best = seasonal.optimize()
    again = reopened(best, tmp_path)
    assert_same(again, best)
    assert_same(again.conditions["winter"], best.conditions["winter"])
    assert again.conditions["winter"].plant.given["plant.temperature"] == 10
    assert again.sizes == best.sizes
    again.save(tmp_path / "year.html")
    assert "winter" in (tmp_path / "year.html").read_text(encoding="utf-8")


def test_a_failure_is_saved_with_its_reason_and_no_numbers(tmp_path):
    failed = textbook_plant({"plant.srt": None, "clarifier.waste_flow": 1e6}).solve()
    again = reopened(failed, tmp_path)
    assert not again.ok
    assert (again.reason, again.values) == (failed.reason, {})
    with pytest.raises(fs.NoSolutionError):
        again.save(tmp_path / "result.csv")


def test_records_travel_inside_the_result(tmp_path):
    for name in ("plant-log.toml", "plant-log.csv"):
        shutil.copy(CASES / name, tmp_path)
    logged = fs.load(tmp_path / "plant-log.toml")
    logged.solve().save(tmp_path / "result.json")
    (tmp_path / "plant-log.csv").unlink()
    before, after = (
        logged.records["log"],
        fs.load_result(tmp_path / "result.json").case.records["log"],
    )
    assert before.table.isna().any().any()
    pd.testing.assert_frame_equal(after.table, before.table)
    assert (after.start, after.notes) == (before.start, before.notes)


def test_a_result_with_an_own_unit_needs_its_class(tmp_path):
    result = own_unit().solve()
    assert_same(reopened(result, tmp_path, extensions=[Thickener]), result)
    with pytest.raises(fs.InputError, match=r"result\.json: belt\.type"):
        fs.load_result(tmp_path / "result.json")


def test_format_1_still_opens():
    """Never write this file again: users hold files like it."""
    result = fs.load_result(FORMAT_1)
    stored = json.loads(FORMAT_1.read_text(encoding="utf-8"))
    assert (result.status, result.version) == ("optimal", "0.1.0")
    assert result.values == {path: each["value"] for path, each in stored["values"].items()}
    assert result.plant.given["aeration.volume"] == result["aeration.volume"]
    assert result.streams.loc[("influent", "out"), "flow"] == 13000
    assert result.case.records["log"].table["influent.flow"].iloc[0] == 12020
    assert result.conditions["winter"]["plant.temperature"] == 8
    assert "<svg" in result._repr_html_()


def test_a_file_that_a_tool_has_tidied_still_opens(tmp_path):
    text = FORMAT_1.read_text(encoding="utf-8")
    data = json.loads(text, parse_float=lambda n: int(n[:-2]) if n.endswith(".0") else float(n))
    (tmp_path / "tidy.json").write_text(json.dumps(data, sort_keys=True), encoding="utf-16")
    assert fs.load_result(tmp_path / "tidy.json").values == fs.load_result(FORMAT_1).values


@pytest.mark.parametrize(
    ("damage", "said"),
    [
        (lambda text: text[: len(text) // 2], "not whole JSON"),
        (lambda text: "", "not whole JSON"),
        (lambda text: "[" * 100_000, "not whole JSON"),
        (lambda text: "[1, 2]", "not a saved result"),
        (lambda text: text.replace('"saved"', '"other"'), "not a saved result"),
        (lambda text: text.replace("13000.0", "18000.0", 1), "has been changed"),
        (lambda text: text.replace('"format": 1', '"format": 2'), "Upgrade"),
    ],
)
def test_a_damaged_file_is_refused(tmp_path, damage, said):
    (tmp_path / "bad.json").write_text(damage(FORMAT_1.read_text(encoding="utf-8")))
    with pytest.raises(fs.InputError, match=said):
        fs.load_result(tmp_path / "bad.json")


@pytest.mark.parametrize("key", ["values", "limits", "optimum", "status", "sizes"])
def test_a_wrong_entry_is_refused_even_under_a_right_checksum(tmp_path, key):
    data = json.loads(FORMAT_1.read_text(encoding="utf-8")) | {key: [7]}
    del data["saved"]["checksum"]
    data["saved"]["checksum"] = saved._checksum(data)
    (tmp_path / "bad.json").write_text(json.dumps(data))
    with pytest.raises(fs.InputError, match="wrong kind"):
        fs.load_result(tmp_path / "bad.json")


def assert_loads_back(original, path, **keywords):
    original.save(path)
    again = fs.load(path, **keywords)
    assert (again.name, again.train) == (original.name, original.train)
    assert again.display_units == original.display_units
    assert again.given == original.given
    assert again.limits == original.limits
    assert list(again.quantities) == list(original.quantities)
    assert list(again.graph.edges) == list(original.graph.edges)
    return again


@pytest.mark.parametrize("train", train_names())
def test_every_train_loads_back(train, tmp_path):
    original = fs.train(train)
    assert assert_loads_back(original, tmp_path / "plant.toml").tables == original.tables


@pytest.mark.parametrize("case", sorted(CASES.glob("*.toml")), ids=lambda path: path.stem)
def test_every_case_loads_back_from_another_folder(case, tmp_path):
    try:
        original = fs.load(case)
    except fs.InputError as error:
        assert "there is no file" in str(error)
        pytest.skip("its data file is not redistributed")
    again = assert_loads_back(original, tmp_path / "plant.toml")
    assert {n: e.source for n, e in again.records.items()} == {
        n: e.source for n, e in original.records.items()
    }


def test_bare_numbers_gain_their_units(tmp_path):
    changes = {"aeration.volume": np.float64(1234.5), "plant.temperature": 0, "plant.srt": "9"}
    original = two_clarifiers().changed({**changes, "east.waste_flow": None})
    original.limit("effluent.bod", max=np.int64(20))
    original.tables["optimize"] = {
        "minimize": {"aeration.volume": 1},
        "vary": {"aeration": {"volume": (100, 1e4)}},
    }
    again = assert_loads_back(original, tmp_path / "plant.toml")
    assert again.units["aeration"].written["volume"] == "1234.5 m3"
    assert again.tables["optimize"] == {
        "minimize": {"aeration.volume": 1},
        "vary": {"aeration": {"volume": ["100 m3", "10000 m3"]}},
    }


def test_odd_names_load_back(tmp_path):
    assert_loads_back(odd_names(), tmp_path / "plant.toml")


def test_a_plant_that_would_not_load_back_is_not_written(tmp_path):
    class Deeper(fs.units.AerationTank):
        pass

    with pytest.raises(fs.InputError, match="no unit is named"):
        plant(influent=feed("nowhere")).save(tmp_path / "plant.toml")
    with pytest.raises(fs.InputError, match="`type` of its own"):
        plant(influent=feed("tank"), tank=Deeper(to="effluent")).save(tmp_path / "plant.toml")
    assert list(tmp_path.iterdir()) == []


def test_the_command_keeps_an_optimum_as_a_case(optimum, tmp_path):
    assert (
        run("optimize", CASES / "bengtson.toml", "--output", tmp_path / "best.toml").exit_code == 0
    )
    cost = run_json("solve", tmp_path / "best.toml")["values"]["cost.annual"]["value"]
    assert cost == pytest.approx(optimum["cost.annual"], rel=1e-9)
