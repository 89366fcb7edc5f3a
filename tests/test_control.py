"""Operating strategies hold what they claim to, and PI loops follow their closed form."""

import numpy as np
import pytest
from pytest import approx
from support import CASES, run, textbook_plant

import flocsheet as fs
from flocsheet.studies.simulate.strategies import STRATEGIES

SHOCK = {"influent.flow": 16000, "influent.substrate": 220, "influent.inert_solids": 45}
FED, HELD = "influent.mineral_solids", "aeration.mineral_solids"


def shocked(strategy, duration=3, changes=None, **settings):
    case = fs.train("complete-mix").changed(changes or {})
    steps = [{"at": 1, "set": SHOCK}]
    return fs.simulate(case, steps=steps, duration=duration, strategy=strategy, **settings)


def ratio(top, bottom):
    return lambda found: found[top] / found[bottom]


@pytest.mark.parametrize(
    ("strategy", "held"),
    [
        ("fixed-flows", lambda found: found["clarifier.recycle_flow"]),
        ("fixed-flows", lambda found: found["clarifier.waste_flow"]),
        ("mlss", lambda found: found["aeration.mlss"]),
        ("mlss+underflow-solids", lambda found: found["aeration.mlss"]),
        ("underflow-solids", lambda found: found["sludge.tss"]),
        ("thickening-ratio", ratio("sludge.tss", "aeration.mlss")),
        (
            "oxygen-uptake",
            lambda f: f["clarifier.recycle_flow"] * f["aeration.mlvss"] / f["plant.oxygen_demand"],
        ),
    ],
)
def test_a_strategy_holds_its_quantity_at_every_instant(strategy, held):
    values, free = held(shocked(strategy)), held(shocked("as-given"))
    assert values == approx(values[0], rel=1e-5)
    assert free != approx(values[0], rel=1e-3)


@pytest.mark.parametrize(
    ("strategy", "held"),
    [
        ("sludge-age", lambda found: found["plant.srt"]),
        ("flow-paced", ratio("clarifier.recycle_flow", "influent.flow")),
        ("food-to-mass", lambda found: found["plant.food_to_mass"]),
        ("gould-age", lambda f: f["aeration.mlss"] / (f["influent.flow"] * f["influent.tss"])),
    ],
)
def test_a_strategy_brings_its_quantity_back(strategy, held):
    fixed = {"plant.srt": None, "clarifier.waste_flow": 200, "clarifier.area": 3000}
    fixed |= {"clarifier.recycle_ratio": None, "clarifier.recycle_flow": 8000}
    values, free = (held(shocked(name, 60, fixed)) for name in (strategy, "as-given"))
    assert values[-1] == approx(values[0], rel=1e-5)
    assert free[-1] != approx(values[0], rel=1e-3)


def test_state_point_control_keeps_the_underflow_line_tangent():
    # A clarifier that starts beyond its rated flux is brought to it, and kept there.
    found = shocked(
        "state-point",
        changes={"clarifier.recycle_ratio": 0.3, "clarifier.area": 700},
        recycle_range=[0.1, 10],
    )
    assert found["clarifier.recycle_ratio"][0] > 0.31
    area, rating = 700, 0.8
    v0, k = found["clarifier.vesilind_v0"][0], found["clarifier.vesilind_k"][0]
    for n in (0, -1):
        fed = found["clarifier.feed_solids"][n]
        down = (found["clarifier.recycle_flow"][n] + found["sludge.flow"][n]) / area
        layers = np.linspace(fed, 10 * fed, 5000)
        carried = layers * (rating * v0 * np.exp(-k * layers) + down)
        assert carried.min() == approx(1000 * found["clarifier.solids_loading"][n], rel=1e-3)


def test_every_strategy_starts_from_the_same_plant_and_is_compared():
    found = fs.simulate(fs.load(CASES / "shock.toml"), duration=4, compare="all")
    assert (found.strategy, *found.compared) == STRATEGIES
    before = found["time"] < 1
    for other in found.compared.values():
        assert other["plant.mlss"][before] == approx(found.start["plant.mlss"], rel=1e-5)
    assert found.table.index.names == ["strategy", "time"]


def test_a_strategy_that_does_not_apply_is_left_out_or_refused(tmp_path):
    plot = tmp_path / "strategies.svg"
    shown = run("simulate", CASES / "textbook.toml", "--compare", "all", "--plot", plot)
    assert "Left out, gould-age" in shown.stdout and "underflow-solids" in plot.read_text()
    shown = run("simulate", CASES / "textbook.toml", "--strategy", "state-point")
    assert shown.exit_code == 2 and "settling velocity" in shown.stderr


def looped(steps, duration, **tuning):
    """dX/dt = 2.5 u - X / 8, under a loop whose integral time cancels the plant's own lag."""
    loop = {"measure": HELD, "move": FED, "gain": 0.4, "integral_time": 8, **tuning}
    steps = [{"at": at, "set": {HELD: wanted}} for at, wanted in steps]
    case = textbook_plant({"influent.flow": 12000})
    return fs.simulate(case, loops=[loop], steps=steps, duration=duration)


def test_a_pi_loop_follows_its_closed_form():
    found = looped([(0, 100)], 5)
    assert found[HELD] == approx(100 * (1 - np.exp(-found["time"])), abs=1e-3)


def test_a_loop_keeps_its_limits_and_does_not_wind_up():
    steps = [(0, 1000), (20, 150)]  # at most 10 in the feed can build up to 200
    tracked = looped(steps, 22, max=10, tracking_time=0.01)
    wound = looped(steps, 22, max=10, tracking_time=1e6)
    time = tracked["time"]
    first = (time > 0) & (time < 20)
    assert tracked[HELD][first] == approx(200 * (1 - np.exp(-time[first] / 8)), rel=1e-4)
    assert tracked[FED][time > 20][0] == approx(0, abs=1e-5)
    assert wound[FED][time > 20] == approx(10)


def test_a_loop_takes_over_the_air_from_ideal_control():
    oxygen = "aeration.dissolved_oxygen"
    loop = {"measure": oxygen, "move": "aeration.kla", "gain": 25, "integral_time": 0.01}
    steps = [{"at": 1, "set": {oxygen: 1}}]
    found = fs.simulate(fs.train("mle"), loops=[loop], steps=steps, duration=2)
    assert found[oxygen][[0, -1]] == approx([2, 1], rel=1e-3)


@pytest.mark.parametrize(
    ("tuning", "said"),
    [
        ({"gain": 0}, "gain"),
        ({"min": 2, "max": 1}, "min is not below max"),
        ({"move": "aeration.volume"}, "is built"),
        ({"move": "effluent.bod"}, "control cannot move it"),
        ({"measure": "influent.flow"}, "nothing to measure"),
    ],
)
def test_a_bad_loop_is_named(tuning, said):
    with pytest.raises(fs.InputError, match=said):
        looped([], 1, **tuning)


@pytest.mark.parametrize(
    ("moved", "strategy"), [("recycle_ratio", "fixed-flows"), ("recycle_flow", "flow-paced")]
)
def test_a_loop_and_a_strategy_cannot_share_the_recycle(moved, strategy):
    loop = {"measure": "aeration.mlss", "move": f"clarifier.{moved}", "gain": 1, "integral_time": 1}
    with pytest.raises(fs.InputError, match="one follows from the other"):
        fs.simulate(textbook_plant(), duration=1, loops=[loop], strategy=strategy)
