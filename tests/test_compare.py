"""Trains compared on one duty."""

import pytest
from support import CASES, run, run_json, textbook_plant

import flocsheet as fs


@pytest.fixture(scope="module")
def compared():
    plant = fs.load(CASES / "compare.toml")
    return plant, fs.compare(plant)


def test_trains_are_ranked_by_cost_on_the_case_s_own_duty(compared):
    plant, found = compared
    assert set(found.trains) == set(plant.tables["compare"]["trains"])
    ranked = found.table.dropna(subset="rank")
    assert ranked["rank"].tolist() == [1, 2, 3, 4]
    assert ranked["cost.annual"].is_monotonic_increasing
    own = ("aeration.", "plant.srt", "clarifier.area", "clarifier.recycle_ratio")
    duty = {path: value for path, value in plant.given.items() if not path.startswith(own)}
    for name in ranked.index:
        again = found.trains[name].plant.solve()
        assert again.meets_limits
        assert again["effluent.bod"] <= 12 * (1 + 1e-6)
        assert again["cost.annual"] == pytest.approx(ranked.loc[name, "cost.annual"], rel=1e-8)
        assert {path: again[path] for path in duty} == pytest.approx(duty)


def test_a_train_that_cannot_meet_the_limits_stays_with_its_reason(compared):
    last = compared[1].table.iloc[-1]
    assert (last.name, last["status"]) == ("high-rate", "infeasible")
    assert "effluent.bod cannot be held to its max of 12 g/m3" in last["reason"]
    assert last[["rank", "cost.annual"]].isna().all()


def test_the_train_that_is_the_case_s_own_plant_has_its_optimum(compared):
    plant, found = compared
    vary = {
        "aeration.volume": [100, 30000],
        "clarifier.area": [50, 5000],
        "clarifier.recycle_ratio": [0.15, 1.5],
        "plant.srt": [3, 15],
    }
    expected = plant.optimize(vary=vary)["cost.annual"]
    assert found.trains["complete-mix"]["cost.annual"] == pytest.approx(expected, rel=1e-6)


@pytest.mark.parametrize(("flow", "strength"), [(100, 900), (1_000_000, 120)])
def test_no_size_ends_on_a_bound_at_any_scale(compared, flow, strength):
    plant = compared[0].changed({"influent.flow": flow, "influent.substrate": strength})
    for result in fs.compare(plant, ["step", "extended-aeration"]).trains.values():
        sizes = [each for each in result.optimum.decisions if result.case.quantity(each.path).built]
        assert [each.at_bound for each in sizes] == ["", ""]


def test_a_train_that_cannot_run_on_the_kinetics_says_so():
    found = fs.compare(textbook_plant(), ["mle", "contact-stabilization"])
    assert found.trains["mle"].status == "failed"
    assert "cannot run on 'monod'" in found.trains["mle"].reason
    assert any("starter runs on 'storage'" in each for each in found.warnings)
    assert any("says nothing of how its sludge settles" in each for each in found.warnings)


def test_load_cases_and_a_nitrogen_limit_are_carried_over():
    plant = fs.load(CASES / "seasons.toml")
    plant.tables["conditions"] = {"winter": plant.tables["conditions"]["winter"]}
    found = fs.compare(plant, ["mle", "contact-aeration"])
    winter = found.trains["mle"].conditions["winter"]
    assert (winter["plant.temperature"], winter["clarifier.svi"]) == (10, 150)
    assert winter["effluent.total_nitrogen"] <= 12 * (1 + 1e-6)
    assert found.table.loc["mle", "cost.annual"] == pytest.approx(winter.optimum.objective)
    assert "cannot run on 'asm1'" in found.trains["contact-aeration"].reason


def test_the_case_may_name_its_units_as_it_likes():
    text = (CASES / "compare.toml").read_text()
    for usual, own in (("influent", "sewer"), ("effluent", "river")):
        text = text.replace(f"units.{usual}", f"units.{own}").replace(f'"{usual}.', f'"{own}.')
    text = text.replace('overflow = "effluent"', 'overflow = "river"')
    found = fs.compare(fs.loads(text).limit("aeration.mlss", max=900), "complete-mix")
    assert found.result["effluent.bod"] == pytest.approx(12)
    assert "the limit on aeration.mlss: left out" in found.warnings[0]


def test_the_command_writes_the_cheapest_train_as_a_case(tmp_path):
    best, plot = tmp_path / "best.toml", tmp_path / "costs.svg"
    trains = ("--train", "extended-aeration", "--train", "step")
    data = run_json("compare", CASES / "compare.toml", *trains, "--output", best, "--plot", plot)
    assert [(row["rank"], row["train"]) for row in data["trains"]] == [
        (1, "step"),
        (2, "extended-aeration"),
    ]
    cost = data["trains"][0]["values"]["cost.annual"]["value"]
    assert fs.load(best).solve()["cost.annual"] == pytest.approx(cost, rel=1e-6)
    assert "extended-aeration" in plot.read_text()


def test_the_command_fails_if_no_train_will_do_or_is_known():
    ran = run("compare", CASES / "compare.toml", "--train", "high-rate")
    assert ran.exit_code == 1
    assert "No train meets the limits" in ran.stderr
    ran = run("compare", CASES / "compare.toml", "--train", "stepp")
    assert ran.exit_code == 2
    assert "Did you mean 'step'?" in ran.stderr


def test_bsm1_leaves_its_blanket_limit_behind_with_its_settler():
    assert fs.compare(fs.train("mle"), ["bsm1"]).status == "optimal"
