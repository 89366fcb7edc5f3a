"""Case files as people save and mistype them, and the command line around them."""

import contextlib
import json
import subprocess
import sys
import tomllib

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support import CASES, run, run_json

import flocsheet as fs
from flocsheet.cli.app import COMMANDS
from flocsheet.files.case import from_dict
from flocsheet.library.trains import starter, train_names

TEXT = (CASES / "textbook.toml").read_text()


@pytest.fixture
def case(tmp_path):
    def write(*edits, encoding="utf-8"):
        text = TEXT
        for old, new in edits:
            assert old in text
            text = text.replace(old, new, 1)
        (tmp_path / "plant.toml").write_bytes(text.encode(encoding))
        return tmp_path / "plant.toml"

    return write


@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
)
def test_encodings(case, encoding):
    edits = ("4800 m3", "4900 m³"), ("20 degC", "68 °F"), ("Textbook", "Kläranlage"), ("\n", "\r\n")
    plant = fs.load(case(*edits, encoding=encoding))
    assert plant.name == "Kläranlage plant"
    assert plant.given["aeration.volume"] == 4900
    assert plant.given["plant.temperature"] == pytest.approx(20)


def test_capitals_and_pasted_spaces_do_not_matter(case):
    edits = (
        ('"monod"', '"Monod"'),
        ("volume = ", "volume\xa0= "),
        ('"clarifier"\ne', '"CLARIFIER"\ne'),
    )
    assert run("solve", case(*edits), "--set", "clarifier.model=Point").exit_code == 0


def test_all_mistakes_come_at_once_with_the_nearest_names(case):
    path = case(
        ("volume =", "volumn ="),
        ('"3.5 MGD"', "3.5"),
        ('"175 mg/L"', '"-175 mg/L"'),
        ('waste = "sludge"', 'waste = "slugde"'),
        ("[plant]", "[palnt]"),
        ('"effluent.substrate"', '"effluent.substrat"'),
        ("growth_yield", "growth_yeild"),
        ("[limits]", '[optimize]\nminimise = "cost.annual"\n[limits]'),
    )
    answer = run("solve", path, "--json", "--set", "aeraton.mlss=1 g/L")
    assert (answer.exit_code, answer.stdout) == (2, "")
    for said in (
        "aeration.volumn: no such quantity. Did you mean 'volume'?",
        "influent.flow: 3.5 needs its unit",
        "influent.substrate: is -175 mg/L, but must be at least 0",
        "clarifier.to.waste: no unit is named 'slugde'. Did you mean 'sludge'?",
        "Did you mean 'plant'?",
        "Did you mean 'substrate'?",
        "Did you mean 'growth_yield'?",
        "optimize.minimise: no such key. Did you mean 'minimize'?",
        "Did you mean 'aeration'?",
    ):
        assert said in answer.stderr


def test_a_mistyped_model_or_type_hides_no_other_mistake(case):
    edits = (
        ('"monod"', '"monad"'),
        ('"aeration_tank"', '"aeration tank"'),
        ('"3.5 MGD"', '"3.5 m3"'),
    )
    said = run("solve", case(*edits)).stderr.splitlines()
    assert len(said) == 3
    for line, expected in zip(said, ("'monod'", "'aeration_tank'", "influent.flow"), strict=True):
        assert expected in line


@pytest.mark.parametrize(
    ("edit", "said"),
    [
        (("format = 1", "format = 2"), "upgrade Flocsheet"),
        (("format = 1", ""), "format: is missing"),
        (('"4800 m3"', "4800 m3"), "line 26"),
        (('"4800 m3"', '"4,800 m3"'), "ambiguous"),
        (('to = "clarifier"', ""), "aeration.to: port out leads nowhere"),
        (('to = "clarifier"', 'to = "influent"'), "has no inlet"),
        (('to = "aeration"', 'to = "effluent"'), "aeration: no influent reaches it"),
        (('to = "clarifier"', 'to = "clarifier"\ncompartments = 1000000'), "from 1 to 1000"),
        (('"aeration_tank"', '"anoxic_tank"'), "cannot run on 'monod'"),
        (('"aeration_tank"', '"minimal_solids_stage"'), "takes no return sludge"),
        (("[units.sludge]", "[units.cost]"), "this name is taken"),
        (('"3.5 MGD"', '"0 MGD"'), "no sewage enters"),
        (("recycle_ratio = 0.5", 'recycle_ratio = 0.5\nsvi = "100 mL/g"'), 'model = "flux"'),
        (("[limits]", "x = " + "[" * 5000), "nested too deeply"),
        (("[limits]", "#" * 3_000_000), "larger than the limit"),
        (
            ("[limits]", "".join(f'[units.u{n}]\ntype = "outlet"\n' for n in range(3000))),
            "at most 2000 units",
        ),
    ],
    ids=lambda each: each if isinstance(each, str) else "",
)
def test_a_mistake_names_its_place(case, edit, said):
    answer = run("solve", case(edit))
    assert answer.exit_code == 2
    assert said in answer.stderr
    assert len(answer.stderr.splitlines()) <= 4


def test_an_implausible_size_is_warned_of(tmp_path):
    (tmp_path / "p.toml").write_text(starter("bsm1"))
    warnings = run_json("solve", tmp_path / "p.toml", "--set", "tank3.kla=10 1/d")["warnings"]
    assert any("tank3.kla is 10 1/d, which is implausible" in each for each in warnings)


def test_leaving_a_published_range_is_warned_of():
    result = fs.train("conventional").solve({"aeration.volume": 15000})
    outside = {each.path for each in result.ranges if not each.within}
    assert {"plant.hrt", "plant.volumetric_loading", "plant.mlss"} <= outside
    assert any("plant.hrt" in each and "Bengtson" in each for each in result.warnings)


@pytest.mark.parametrize(
    ("setting", "status", "code"),
    [
        ("plant.srt=12 d", "solved", 0),
        ("plant.srt=0.4 d", "washout", 0),
        ("aeration.kla=1 1/d", "infeasible", 1),
    ],
)
def test_exit_status_and_json(setting, status, code):
    answer = run("solve", CASES / "textbook.toml", "--set", setting, "--json")
    data = json.loads(answer.stdout, parse_constant=pytest.fail)
    assert (answer.exit_code, data["status"], data["format"]) == (code, status, 1)
    assert bool(data["values"]) == (code == 0)
    if code == 0:
        assert data["values"]["aeration.volume"] == {"value": 4800.0, "unit": "m3"}


def test_a_swap_on_the_command_line():
    swap = ["--set", "aeration.volume=computed", "--set", "aeration.mlss=3 g/L"]
    values = run_json("solve", CASES / "textbook.toml", *swap)["values"]
    assert values["aeration.mlss"]["value"] == pytest.approx(3000)


def test_names_stay_text_in_the_terminal(case):
    answer = run("solve", case(("Textbook plant", "[bold]\\u001b[31m :smile:")))
    assert "[bold]\\x1b[31m :smile:" in answer.stdout


def test_new_lists_the_trains_and_prints_each():
    listing = run("new").stdout
    assert all(name in listing for name in train_names())
    assert len(train_names()) == 14
    assert run("new", "step").stdout == starter("step")
    assert "Did you mean 'mle'?" in run("new", "MLE2").stderr


@pytest.mark.parametrize("command", COMMANDS)
def test_every_help_has_an_example(command):
    assert f"flocsheet {command}" in run(command, "--help").stdout.partition("Example")[2]


def test_a_solve_loads_no_library_that_it_does_not_need(tmp_path):
    (tmp_path / "p.toml").write_text(starter("bsm1"))
    command = [sys.executable, "-X", "importtime", "-m", "flocsheet", "solve", tmp_path / "p.toml"]
    log = subprocess.run(command, capture_output=True, text=True, check=True).stderr
    loaded = {line.rpartition("|")[2].strip() for line in log.splitlines()}
    assert "casadi" in loaded
    assert not loaded & {"pint", "pandas", "scipy", "matplotlib", "jinja2", "joblib"}


def places(table):
    for key, value in table.items():
        yield table, key
        if isinstance(value, dict):
            yield from places(value)


JUNK = st.recursive(
    st.booleans()
    | st.integers()
    | st.floats()
    | st.text(max_size=8)
    | st.sampled_from(["computed", "0 m3", "influent"]),
    lambda inner: (
        st.lists(inner, max_size=3) | st.dictionaries(st.text(max_size=5), inner, max_size=2)
    ),
    max_leaves=4,
)


@settings(max_examples=400, derandomize=True, deadline=None)
@given(
    st.sampled_from(["step", "mle", "contact-aeration"]),
    st.integers(0, 999),
    st.sampled_from("svk"),
    JUNK,
)
def test_a_damaged_case_is_read_or_refused(train, pick, damage, junk):
    data = tomllib.loads(starter(train))
    found = list(places(data))
    table, key = found[pick % len(found)]
    value = table.pop(key)
    if damage != "s":
        table.update({key: junk} if damage == "v" else {str(junk): value})
    with contextlib.suppress(fs.InputError):
        assert from_dict(data, {}).solve().status in ("solved", "washout", "infeasible", "failed")
