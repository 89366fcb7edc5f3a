"""Elasticities against closed forms and differences; global indices against a known answer."""

import json

import pytest
from support import CASES, run, run_json, textbook_plant

import flocsheet as fs

GROWTH, DECAY, AGE = 3, 0.06, 8  # the textbook case


def differenced(answer_at, value, step=1e-4):
    """The elasticities of whatever `answer_at` returns, by central differences."""
    above, below = answer_at(value * (1 + step)), answer_at(value * (1 - step))
    return {key: (above[key] - below[key]) / (above[key] + below[key]) / step for key in above}


def test_elasticities_equal_the_closed_form():
    """S = Ks (1 + b age) / (age (mu - b) - 1), whatever the flow and the volume."""
    found = fs.sensitivity(textbook_plant(), "effluent.substrate")
    margin = AGE * (GROWTH - DECAY) - 1
    by_decay = DECAY * AGE / (1 + DECAY * AGE)
    expected = {
        "kinetics.half_saturation": 1,
        "kinetics.max_growth_rate": -AGE * GROWTH / margin,
        "kinetics.decay_rate": by_decay + AGE * DECAY / margin,
        "plant.srt": by_decay - AGE * (GROWTH - DECAY) / margin,
        "influent.flow": 0,
        "aeration.volume": 0,
    }
    ranked = found.elasticities["effluent.substrate"]
    assert {path: ranked[path] for path in expected} == pytest.approx(expected, abs=1e-8)
    assert list(map(abs, ranked.values())) == sorted(map(abs, ranked.values()), reverse=True)
    assert found.derivatives["effluent.substrate"]["kinetics.half_saturation"] == pytest.approx(
        (1 + DECAY * AGE) / margin
    )


@pytest.mark.parametrize("train", ["step", "bsm1", "mle"])
def test_every_elasticity_equals_its_finite_difference(train):
    plant = fs.train(train)
    found = fs.sensitivity(plant, ["cost.annual", "effluent.bod", "plant.mlss"])
    assert "cost.interest" in found.elasticities["cost.annual"]  # left at its default
    for path in found.elasticities["cost.annual"]:
        value, quantity = found.result[path], plant.quantity(path)
        if value in (quantity.lower, quantity.upper, 0):
            continue

        def outputs(number, path=path):
            result = plant.solve({path: number})
            return {output: result[output] for output in found.elasticities}

        exact = {output: ranked[path] for output, ranked in found.elasticities.items()}
        assert exact == pytest.approx(differenced(outputs, value), abs=2e-6), path


@pytest.mark.parametrize(
    ("conditions", "path"),
    [
        ({}, "influent.flow"),
        ({}, "plant.srt"),
        ({}, "cost.pump_price"),
        ({"cold": {"share": 0.4, "set": {"plant.temperature": 10}}}, "influent.substrate"),
    ],
)
def test_the_optimum_moves_as_it_does_when_found_again(conditions, path):
    plant = fs.load(CASES / "bengtson.toml")
    plant.tables["conditions"] = conditions
    found = fs.sensitivity(plant, "plant.mlss", optimum=True)
    aim = "objective" if conditions else "cost.annual"
    assert list(found.elasticities)[:2] == [aim, "plant.mlss"]
    assert "aeration.volume" not in found.elasticities[aim]

    def optimum(number):
        result = plant.optimize({path: number})
        values = {**result.values, aim: result.optimum.objective}
        return {output: values[output] for output in found.elasticities}

    exact = {output: ranked[path] for output, ranked in found.elasticities.items()}
    assert exact == pytest.approx(differenced(optimum, found.result[path], 1e-3), abs=1e-4)


def test_a_decision_on_its_bound_stays_there():
    plant = textbook_plant()
    plant.tables["optimize"] = {"vary": {"aeration.volume": [3000, 9000]}}
    found = fs.sensitivity(plant, optimum=True)
    assert found.result["aeration.volume"] == 3000
    assert set(found.elasticities["aeration.volume"].values()) == {0}


def test_an_output_of_zero_has_derivatives_but_no_elasticities():
    found = fs.sensitivity(textbook_plant(), "aeration.debris")
    assert set(found.elasticities["aeration.debris"].values()) == {None}
    assert found.derivatives["aeration.debris"]["kinetics.debris_fraction"] == pytest.approx(
        DECAY * AGE * found.result["aeration.biomass"]
    )
    assert "aeration.debris is zero" in found.warnings[-1]
    json.dumps(found.to_dict(), allow_nan=False)


def test_a_plant_with_no_solution_has_no_elasticities():
    found = fs.sensitivity(textbook_plant({"plant.srt": None, "effluent.substrate": 0.5}))
    assert (found.status, found.to_dict()["elasticities"]) == ("infeasible", {})
    with pytest.raises(fs.NoSolutionError):
        _ = found.table


def test_the_command_keeps_its_contract(tmp_path):
    files = ("--output", tmp_path / "s.csv", "--plot", tmp_path / "s.svg")
    data = run_json("sensitivity", CASES / "textbook.toml", "--of", "effluent.substrate", *files)
    assert data["status"] == "solved"
    assert data["elasticities"]["effluent.substrate"]["kinetics.half_saturation"] == pytest.approx(
        1
    )
    assert data["values"]["plant.srt"] == {"value": pytest.approx(8), "unit": "d"}
    assert (tmp_path / "s.csv").read_text().startswith("output,input,value,unit,elasticity")
    assert "kinetics.max_growth_rate" in (tmp_path / "s.svg").read_text()


@pytest.mark.parametrize(
    ("options", "said"),
    [
        (["--of", "effluent.substrat"], "Did you mean 'substrate'?"),
        (["--of", "cost.plates"], "does not compute cost.plates"),
        (["--method", "sobel"], "Did you mean 'sobol'?"),
        (["--samples", "8"], "Add --method"),
        (["--method", "sobol", "--optimum"], "Remove --method"),
        (["--method", "sobol", "--samples", "10000000"], "Ask for fewer"),
        (["--optimum"], "nothing may vary"),
    ],
)
def test_a_bad_request_names_its_remedy(options, said):
    ran = run("sensitivity", CASES / "textbook.toml", *options)
    assert ran.exit_code == 2
    assert said in ran.stderr


def wasting_plant():
    return textbook_plant({"plant.srt": None, "clarifier.waste_flow": 150})


def test_sobol_indices_of_a_product_equal_the_closed_form():
    """The load is flow x strength. With c = variance / mean^2, its variance is (1+c1)(1+c2) - 1."""
    inputs = {
        "influent.flow": [2000, 18000],
        "influent.substrate": [100, 300],
        "kinetics.decay_rate": [0.04, 0.08],
    }
    found = fs.global_sensitivity(wasting_plant(), "plant.bod_load", inputs=inputs, samples=256)
    flow, strength = 1.6**2 / 12, 1 / 12
    variance = flow + strength + flow * strength
    expected = {
        "influent.flow": (flow, flow + flow * strength),
        "influent.substrate": (strength, strength + flow * strength),
        "kinetics.decay_rate": (0, 0),
    }
    indices = found.indices["plant.bod_load"]
    assert list(indices) == list(expected)
    for path, shares in expected.items():
        for key, share in zip(("first", "total"), shares, strict=True):
            error = abs(indices[path][key] - share / variance)
            assert error < min(0.01, indices[path][f"{key}_conf"] + 1e-9)
    assert found.counts == {"solved": 256 * 5}


def test_morris_effects_of_a_linear_output_are_its_change_over_each_range():
    inputs = {"aeration.volume": [4000, 6000], "influent.flow": [9000, 15000]}
    outputs = ["plant.volume", "plant.temperature"]
    found = fs.global_sensitivity(wasting_plant(), outputs, method="morris", inputs=inputs)
    effects = found.table.loc["plant.volume"]
    assert effects["mu_star"].to_dict() == pytest.approx(
        {"aeration.volume": 2000, "influent.flow": 0}
    )
    assert effects["sigma"].max() < 1e-6
    assert "plant.temperature does not vary" in found.warnings[-1]


@pytest.mark.parametrize("method", ["morris", "sobol"])
def test_a_seed_fixes_the_indices_and_their_intervals(method):
    first, again, other = (
        fs.global_sensitivity(wasting_plant(), method=method, samples=8, seed=seed).indices
        for seed in (0, 0, 1)
    )
    assert first == again != other


def test_points_with_no_solution_are_counted_and_too_many_give_no_indices():
    def study(most_wasted):  # the plant receives 13,249 m3/d
        inputs = {"clarifier.waste_flow": [100, most_wasted]}
        return fs.global_sensitivity(wasting_plant(), "sludge.flow", inputs=inputs, samples=32)

    few, many = study(14000), study(26000)
    assert few.counts["infeasible"] > 0
    assert "Its indices are of the rest" in few.warnings[-1]
    assert (many.status, many.indices) == ("failed", {})
    assert sum(many.counts.values()) == 32 * 3


def test_the_global_command_reports_and_plots(tmp_path):
    ran = run(
        *("sensitivity", CASES / "textbook.toml", "--method", "morris", "--samples", 4),
        *("--report", tmp_path / "page.html"),
    )
    assert ran.exit_code == 0
    assert "Mean size of effect" in ran.stdout
    assert "What cost.annual depends on" in (tmp_path / "page.html").read_text()
