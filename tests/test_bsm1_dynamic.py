"""BSM1 in dry weather, against Alex et al. (2008), by the benchmark's own protocol."""

import pytest
from pytest import approx
from support import CASES, shared_file

import flocsheet as fs
from benchmarks.dynamic import dry_weather

PUBLISHED = {  # open loop, closed loop
    "effluent.S_NH": (4.7589, 2.5392),
    "effluent.S_NO": (8.8238, 12.4199),
    "effluent.tss": (12.9917, 13.0038),
    "effluent.tkn": (6.7448, 4.5046),
    "effluent.total_nitrogen": (15.5686, 16.9245),
    "effluent.cod": (48.2958, 48.2201),
    "effluent.bod": (2.7746, 2.7568),
    "indices.effluent_quality": (6690.1066, 6123.0182),
    "indices.aeration_energy": (3341.3867, 3698.3438),
    "indices.pumping_energy": (388.17, 241.0305),
    "indices.sludge_production": (2435.6901, 2440.6057),
    "indices.operating_cost": (16148.0073, 16382.4027),
    "tank5.kla": (84, 144.1219),
    "split.flow.internal": (55338, 18610.0822),
}


@pytest.mark.parametrize(("closed", "tolerance"), [(False, 0.002), (True, 0.01)])
def test_the_published_means(closed, tolerance):
    plant = fs.load(CASES / "bsm1-control.toml") if closed else fs.train("bsm1")
    record = dry_weather(shared_file("data/bsm1_influent_dry.csv"))
    run = fs.simulate(plant, record=record, steps=[], duration=28, repeat=2, evaluate_from=21)
    for path, published in PUBLISHED.items():
        found = run.summary[path]
        assert (found.flow_weighted_mean or found.mean) == approx(published[closed], rel=tolerance)
    assert run.balances["solids"] < 1e-5


def test_the_loops_reach_the_published_closed_loop_steady_state():
    run = fs.simulate(fs.load(CASES / "bsm1-control.toml"), steps=[], duration=200)
    published = {"tank5.S_NH": 0.67193, "tank5.S_NO": 13.5243, "tank5.X_BA": 154.163}
    assert {path: run[path][-1] for path in published} == approx(published, rel=2e-4)
