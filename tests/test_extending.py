"""A user's own units, kinetics and Pyomo equations; and the IPOPT executable."""

import os
import shutil
import sys
from dataclasses import replace
from pathlib import Path

import numpy as np
import pyomo.core as pyomo
import pytest
from support import CASES, run, run_json, textbook_plant

import flocsheet as fs
from flocsheet import units
from flocsheet.extend import Quantity, Unit

EXAMPLE = CASES / "extension"


def test_python_builds_the_same_plant_as_the_case_file():
    rates = {"max_growth_rate": "3 1/d", "half_saturation": "60 mg/L", "decay_rate": 0.06}
    plant = fs.Plant(
        kinetics=fs.kinetics.Monod(growth_yield=0.6, debris_fraction=0, **rates),
        srt="8 d",
        units={
            "influent": units.Influent(flow="3.5 MGD", substrate="175 mg/L", to="aeration"),
            "aeration": units.AerationTank(volume="4800 m3", to="clarifier"),
            "clarifier": units.Clarifier(
                recycle_ratio=0.5,
                to={"overflow": "effluent", "recycle": "aeration", "waste": "sludge"},
            ),
            "effluent": units.Outlet(),
            "sludge": units.Outlet(),
        },
    )
    assert dict(plant.solve().values) == dict(textbook_plant().solve().values)
    assert ("clarifier", "aeration", "recycle") in plant.graph.edges


def test_a_plugins_unit_and_kinetics():
    """An inhibited sludge can live at two roots or wash out: the stable, living one is given."""
    values = run_json("solve", EXAMPLE / "filtered.toml", "--plugin", EXAMPLE / "my_models.py")[
        "values"
    ]
    growth = 1 / 10 + 0.12
    stable = np.roots([growth / 150, growth - 3, growth * 60]).min()
    assert values["effluent.substrate"]["value"] == pytest.approx(stable, rel=1e-8)
    assert values["effluent.tss"]["value"] == pytest.approx(20 * 0.2 / 0.97)


def test_a_case_cannot_load_a_plugin_by_itself():
    answer = run("solve", EXAMPLE / "filtered.toml")
    assert answer.exit_code == 2
    assert "kinetics.model: 'haldane' is not known" in answer.stderr


def test_a_broken_plugin_is_reported_by_line(tmp_path):
    (tmp_path / "bad.py").write_text("x = 1\ny = undefined\n")
    answer = run("solve", CASES / "textbook.toml", "--plugin", tmp_path / "bad.py")
    assert answer.exit_code == 2
    assert "bad.py, line 2: NameError" in answer.stderr


class Leak(Unit):
    type = "leak"
    quantities = (
        Quantity("water", "", "Share kept", 1.0),
        Quantity("matter", "", "Share kept", 1.0),
    )

    def build(self, b):
        kept = b.input("matter")
        thinner = {name: kept * value for name, value in b.inlet.concentrations.items()}
        b.send("out", b.inlet.flow * b.input("water"), thinner)


@pytest.mark.parametrize(
    ("path", "balance"), [("leak.water", "water"), ("leak.matter", "oxygen_demand")]
)
def test_a_unit_that_loses_mass_gives_no_answer(path, balance):
    plant = textbook_plant()
    plant.units["influent"].to = {"out": "leak"}
    plant.add("leak", Leak(to="aeration"))
    assert plant.solve().ok
    result = plant.solve({path: 0.999})
    assert result.status == "failed"
    assert f"The {balance} balance does not close" in result.reason


def test_a_matrix_that_breaks_continuity_is_refused():
    class Careless(fs.kinetics.ASM1):
        def matrix(self, p):
            return {**super().matrix(p), "ammonification": {"S_ND": -1, "S_NH": 1}}

    with pytest.raises(fs.InputError, match="'ammonification' does not conserve charge"):
        fs.Plant(kinetics=Careless(), units=fs.train("bsm1").units).solve()


def sized_by_own_equation(solver):
    model = textbook_plant().to_pyomo()
    quantity = model.quantity
    held = pyomo.value(quantity["aeration.volume"] * quantity["aeration.mlss"])
    quantity["aeration.volume"].unfix()
    model.mine = pyomo.Constraint(expr=quantity["aeration.mlss"] == quantity["aeration.volume"])
    fs.solve_pyomo(model, solver=solver)
    return quantity["aeration.volume"].value, held**0.5


def test_the_pyomo_model_can_be_extended():
    found, expected = sized_by_own_equation("casadi")
    assert found == pytest.approx(expected, rel=1e-7)


@pytest.fixture
def ipopt_on_path(tmp_path, monkeypatch):
    """The pounce executable speaks IPOPT's protocol, and installs with pip."""
    pounce = shutil.which("pounce", path=str(Path(sys.executable).parent)) or shutil.which("pounce")
    if not pounce:
        pytest.skip("needs the pounce-solver package")
    (tmp_path / "ipopt").symlink_to(pounce)
    monkeypatch.setenv("PATH", f"{tmp_path}{os.pathsep}{os.environ['PATH']}")


def test_the_executable_solves_and_optimises_alike(ipopt_on_path):
    for command in ("solve", "optimize"):
        ours, theirs = (
            run_json(command, CASES / "bengtson.toml", "--solver", s) for s in ("casadi", "idaes")
        )
        assert theirs["status"] == ours["status"] != "failed"
        for path in ("aeration.volume", "clarifier.recycle_ratio", "aeration.mlss", "cost.annual"):
            assert theirs["values"][path]["value"] == pytest.approx(
                ours["values"][path]["value"], rel=1e-5
            )
    prices = [[each["shadow_price"] for each in answer["limits"]] for answer in (ours, theirs)]
    assert prices[1] == pytest.approx(prices[0], rel=1e-3)
    found, expected = sized_by_own_equation("idaes")
    assert found == pytest.approx(expected, rel=1e-6)


def test_the_executable_solves_bsm1(ipopt_on_path):
    assert fs.train("bsm1").solve(solver="idaes")["tank5.S_NH"] == pytest.approx(1.7333, rel=1e-4)


def test_a_missing_executable_names_the_command_that_fetches_it(monkeypatch, tmp_path):
    monkeypatch.setenv("PATH", str(tmp_path))
    monkeypatch.setitem(sys.modules, "idaes", None)
    answer = run("optimize", CASES / "bengtson.toml", "--solver", "idaes")
    assert answer.exit_code == 2
    assert "idaes get-extensions" in answer.stderr


def test_an_integer_variable_is_refused_and_not_relaxed():
    model = textbook_plant().to_pyomo()
    model.tanks = pyomo.Var(within=pyomo.Integers, initialize=3)
    with pytest.raises(fs.InputError, match="tanks: is an integer"):
        fs.solve_pyomo(model)


@pytest.mark.parametrize(
    ("slip", "said"),
    [({"role": ""}, 'role="oxygen"'), ({"population": ""}, "population"), ({"start": 0}, "start")],
)
def test_components_that_lack_their_marks_are_refused(slip, said):
    class Unmarked(fs.kinetics.Monod):
        def all_components(self):
            return [replace(each, **slip) for each in super().all_components()]

    with pytest.raises(fs.InputError, match=said):
        Unmarked().check_continuity()
