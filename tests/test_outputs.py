"""What --output and --plot write: the right numbers, names as text, and never over an input."""

import csv
import io
import json
import os
import shutil
from pathlib import Path
from types import SimpleNamespace
from xml.etree import ElementTree

import openpyxl
import pandas as pd
import pytest
from awkward_plants import FORMULA, MARKUP, odd_names
from support import CASES, run, run_json

import flocsheet as fs
from flocsheet.files.exports import export

NO_SOLUTION = ("--set", "plant.srt=computed", "--set", "clarifier.waste_flow=1e6 m3/d")


@pytest.fixture
def case(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return Path(shutil.copy(CASES / "textbook.toml", "case.toml"))


def files():
    return sorted(os.listdir())


@pytest.mark.parametrize("name", ["out.csv", "OUT.XLSX"])
def test_a_table_holds_every_value_in_json_units(case, name):
    values = run_json("solve", case, "--output", name)["values"]
    table = (pd.read_csv if name.endswith("csv") else pd.read_excel)(name, index_col="path")
    assert table["value"].to_dict() == pytest.approx({p: e["value"] for p, e in values.items()})
    assert table["unit"].fillna("").to_dict() == {p: e["unit"] for p, e in values.items()}


def test_json_holds_what_the_command_prints_and_opens_again(case):
    printed = run_json("solve", case, "--set", "plant.srt=11 d", "--output", "out.json")
    assert json.loads(Path("out.json").read_text()).items() >= printed.items()
    assert fs.load_result("out.json").plant.given["plant.srt"] == 11


@pytest.mark.parametrize(("name", "start"), [("a.png", b"\x89PNG"), ("a.pdf", b"%PDF")])
def test_plots(case, name, start):
    assert run("solve", case, "--plot", name).exit_code == 0
    assert Path(name).read_bytes().startswith(start)


def test_names_stay_text_in_the_terminal_a_plot_and_a_workbook(case):
    odd_names().save("odd.toml")
    shown = run("solve", "odd.toml", "--plot", "odd.svg", "--output", "odd.xlsx").stdout
    assert MARKUP in shown
    assert "\x1b" not in shown
    labels = [each.text for each in ElementTree.parse("odd.svg").findall(".//{*}text")]
    assert any(label.startswith(MARKUP[:15]) for label in labels)
    book = openpyxl.load_workbook("odd.xlsx")
    assert book.sheetnames == ["values", "streams", "about"]
    assert FORMULA in [cell.value for cell in book["streams"]["A"]]


def test_text_never_becomes_a_formula():
    texts = ["=1+1", "+1", "-a", "@a", " =1", "\t=1", "a\r=1", "#N/A", "é"]
    table = pd.DataFrame({"=heading": texts, "number": -1.5}, pd.Index(texts, name="@index"))
    answer = SimpleNamespace(table=table, to_dict=lambda: {"status": "solved", "warnings": texts})
    rows = list(csv.reader(io.StringIO(export(answer, ".csv").decode("utf-8-sig"))))
    assert len(rows) == 1 + len(texts)
    assert not any(cell.lstrip()[0] in "=+-@" for row in rows for cell in row[:2])
    assert {row[2] for row in rows[1:]} == {"-1.5"}
    book = openpyxl.load_workbook(io.BytesIO(export(answer, ".xlsx")))
    assert {cell.data_type for sheet in book for row in sheet for cell in row} == {"s", "n"}
    assert [cell.value for cell in book["table"][2]] == ["=1+1", "=1+1", -1.5]


def test_bad_file_names_are_refused_together_before_any_work(case):
    ran = run("solve", case, "--report", "a.txt", "--output", "no/a.csv", "--plot", ".")
    assert (ran.exit_code, ran.stdout) == (2, "")
    assert ran.stderr.splitlines() == [
        "error: --report a.txt: its ending picks the format. End it in .html or .htm.",
        "error: --output no/a.csv: its folder does not exist. Create it, or choose another.",
        "error: --plot .: is a folder. Name a file.",
    ]


@pytest.mark.parametrize("link", [None, os.symlink, os.link])
def test_no_output_replaces_the_case(case, link):
    before, name = case.read_bytes(), "link.toml" if link else "./case.toml"
    if link:
        link(case, name)
    assert "is an input" in run("solve", case, "--output", name).stderr
    with pytest.raises(fs.InputError, match="is an input"):
        fs.load(case).solve().plant.save(name)
    assert case.read_bytes() == before


def test_no_output_replaces_a_record(case):
    for name in ("plant-log.toml", "plant-log.csv"):
        shutil.copy(CASES / name, name)
    assert run("solve", "plant-log.toml", "--output", "plant-log.csv").exit_code == 2
    with pytest.raises(fs.InputError, match="is an input"):
        fs.load("plant-log.toml").solve().save("plant-log.csv")
    assert Path("plant-log.csv").read_bytes() == (CASES / "plant-log.csv").read_bytes()


def test_no_output_replaces_another(case):
    os.symlink("a.html", "a.csv")
    ran = run("solve", case, "--report", "a.html", "--output", "a.csv")
    assert ran.exit_code == 2
    assert "is also the file of --report" in ran.stderr


def test_a_full_disk_leaves_the_old_file_as_it_was(case, monkeypatch):
    Path("out.csv").write_text("old")
    write = Path.write_bytes

    def fill_up(path, content):
        write(path, content[:10])
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(Path, "write_bytes", fill_up)
    ran = run("solve", case, "--output", "out.csv")
    assert ran.exit_code == 2
    assert "No space left" in ran.stderr
    assert (files(), Path("out.csv").read_text()) == (["case.toml", "out.csv"], "old")


@pytest.mark.parametrize("name", ["out.csv", "out.xlsx", "out.toml"])
def test_with_no_solution_there_is_no_table_case_or_plot(case, name):
    ran = run("solve", case, *NO_SOLUTION, "--output", name, "--plot", "out.svg")
    assert ran.exit_code == 1
    assert f"{name} is not written" in ran.stderr
    assert files() == ["case.toml"]
