"""Running many points: statuses, workers, a cluster, checkpoints and progress."""

import contextlib
import io
import json
import signal
import sys

import numpy as np
import pytest
from support import CASES, run, run_json, textbook_plant

import flocsheet as fs
from flocsheet.cli.batch_options import progress_bar
from flocsheet.solvers.interrupts import interruptible
from flocsheet.solvers.simulator import Simulator
from flocsheet.studies.batch import Runner
from flocsheet.studies.points import Evaluator

OUTPUTS = ["effluent.substrate", "cost.annual"]
AGES = [{"plant.srt": age} for age in (8.0, -1.0, 0.4, *np.linspace(2, 20, 61).tolist())]


def same(one, other):
    told = (one.statuses, one.reasons) == (other.statuses, other.reasons)
    return told and np.array_equal(one.values, other.values, equal_nan=True)


def interrupt_after(count):
    def progress(done, total):
        if done >= count:
            raise KeyboardInterrupt

    return progress


@pytest.fixture(scope="module")
def whole():
    return Runner().run(textbook_plant(), AGES, OUTPUTS)


@pytest.fixture
def solved(monkeypatch):
    """The points that were really solved."""
    seen, evaluate = [], Evaluator.__call__
    monkeypatch.setattr(Evaluator, "__call__", lambda e, c: seen.append(c) or evaluate(e, c))
    return seen


def test_every_point_has_a_status_and_only_answers_have_numbers(whole):
    assert whole.statuses[:4] == ("solved", "infeasible", "washout", "solved")
    assert "plant.srt: is -1.0" in whole.reasons[1]
    assert np.isnan(whole.values[1]).all()
    assert whole["effluent.substrate"][2] == pytest.approx(175)


def test_a_point_does_not_depend_on_its_neighbours(whole):
    backwards = Runner().run(textbook_plant(), AGES[::-1], OUTPUTS)
    assert np.array_equal(backwards.values[::-1], whole.values, equal_nan=True)


def test_rows_equal_plain_solves_even_far_from_the_case():
    plant, outputs = fs.train("bsm1"), ["effluent.S_NH", "tank5.X_BA", "cost.annual"]
    points = [{"influent.flow": q, "kinetics.mu_A": mu} for q in (6e3, 4e4) for mu in (0.1, 0.9)]
    batch = Runner().run(plant, points, outputs)
    for point, row in zip(points, batch.values, strict=True):
        assert row == pytest.approx([plant.solve(point)[path] for path in outputs], rel=1e-7)


@pytest.mark.parametrize("error", [ZeroDivisionError, ValueError, RuntimeError, KeyError])
def test_a_programming_error_is_raised_not_recorded(monkeypatch, error):
    def broken(self, numbers):
        raise error

    monkeypatch.setattr(Simulator, "solve", broken)
    with pytest.raises(error):
        Runner().run(textbook_plant(), AGES, OUTPUTS)


def test_two_workers_give_the_same_rows_as_one(whole):
    assert same(Runner(jobs=2).run(textbook_plant(), AGES, OUTPUTS), whole)


def test_a_plugin_reaches_the_workers():
    folder = CASES / "extension"
    command = ["uncertainty", folder / "filtered.toml", "--plugin", folder / "my_models.py"]
    alone = run_json(*command, "--samples", 8)
    assert alone["counts"] == {"solved": 8}
    assert run_json(*command, "--samples", 8, "--jobs", 2) == alone


def test_a_dask_cluster_gives_the_same_rows(whole):
    distributed = pytest.importorskip("distributed")
    with distributed.LocalCluster(
        n_workers=2,
        threads_per_worker=2,
        processes=True,
        host="127.0.0.1",
        dashboard_address=None,
        scheduler_kwargs={"dashboard": False, "dashboard_address": "127.0.0.1:0"},
    ) as cluster:
        batch = Runner(scheduler=cluster.scheduler_address).run(textbook_plant(), AGES, OUTPUTS)
        assert cluster.scheduler.n_tasks > 1
    assert same(batch, whole)


def test_an_interrupted_run_resumes_where_it_stopped(tmp_path, whole, solved):
    file = tmp_path / "run.jsonl"
    with pytest.raises(KeyboardInterrupt):
        Runner(checkpoint=file, progress=interrupt_after(30)).run(textbook_plant(), AGES, OUTPUTS)
    assert 30 <= len(solved) < len(AGES)
    assert same(Runner(checkpoint=file).run(textbook_plant(), AGES, OUTPUTS), whole)
    assert solved == AGES


@pytest.mark.parametrize("kept", [0, 10, 200, -20, -1])
def test_a_torn_checkpoint_is_mended(tmp_path, whole, kept):
    file = tmp_path / "run.jsonl"
    Runner(checkpoint=file).run(textbook_plant(), AGES, OUTPUTS)
    file.write_bytes(file.read_bytes()[:kept])
    assert same(Runner(checkpoint=file).run(textbook_plant(), AGES, OUTPUTS), whole)
    _, *chunks = map(json.loads, file.read_text().splitlines())
    assert sorted(row[0] for each in chunks for row in each["rows"]) == list(range(len(AGES)))


@pytest.mark.parametrize(
    ("changes", "points", "outputs"),
    [
        ({"kinetics.growth_yield": 0.5}, AGES[:4], OUTPUTS),
        ({"aeration.compartments": 2}, AGES[:4], OUTPUTS),
        ({}, AGES[:5], OUTPUTS),
        ({}, AGES[:4], OUTPUTS[:1]),
    ],
)
def test_another_studys_checkpoint_is_refused_and_left_alone(tmp_path, changes, points, outputs):
    file = tmp_path / "run.jsonl"
    Runner(checkpoint=file).run(textbook_plant(), AGES[:4], OUTPUTS)
    before = file.read_bytes()
    with pytest.raises(fs.InputError, match="another study"):
        Runner(checkpoint=file).run(textbook_plant(changes), points, outputs)
    assert file.read_bytes() == before


def test_a_file_that_is_no_checkpoint_is_not_overwritten(tmp_path):
    file = tmp_path / "notes.txt"
    file.write_text("keep me")
    answer = run("uncertainty", CASES / "textbook.toml", "--samples", 2, "--checkpoint", file)
    assert (answer.exit_code, file.read_text()) == (2, "keep me")
    assert "not a checkpoint" in answer.stderr


def test_an_interrupted_command_says_how_to_resume(monkeypatch, tmp_path, solved):
    def interrupted(evaluator, changes, evaluate=Evaluator.__call__):
        if len(solved) == 7:
            raise KeyboardInterrupt
        return evaluate(evaluator, changes)

    monkeypatch.setattr("tempfile.tempdir", str(tmp_path))
    command = ["uncertainty", CASES / "textbook.toml", "--samples", 20]
    with monkeypatch.context() as patch:
        patch.setattr(Evaluator, "__call__", interrupted)
        stopped = run(*command)
    (file,) = tmp_path.iterdir()
    assert stopped.exit_code == 130
    assert f"--checkpoint {file}" in stopped.stderr
    resumed = run_json(*command, "--checkpoint", file)
    assert len(solved) == 20
    assert resumed == run_json(*command)
    assert list(tmp_path.iterdir()) == [file]


def test_an_interruption_that_the_solver_swallows_is_raised_again():
    def deaf_solver():
        with contextlib.suppress(KeyboardInterrupt):
            signal.raise_signal(signal.SIGINT)

    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        with pytest.raises(KeyboardInterrupt), interruptible():
            deaf_solver()
        assert signal.getsignal(signal.SIGINT) is signal.default_int_handler
    finally:
        signal.signal(signal.SIGINT, before)


def test_progress_counts_up_to_the_total():
    calls = []
    Runner(progress=lambda *each: calls.append(each)).run(textbook_plant(), AGES, OUTPUTS)
    assert calls == sorted(set(calls))
    assert (calls[0], calls[-1]) == ((0, 64), (64, 64))


@pytest.mark.parametrize("is_terminal", [True, False])
def test_the_bar_is_drawn_only_on_a_terminal(monkeypatch, is_terminal):
    class Screen(io.StringIO):
        def isatty(self):
            return is_terminal

    monkeypatch.setenv("TERM", "xterm")
    monkeypatch.setattr(sys, "stderr", screen := Screen())
    with progress_bar("Sampling") as show:
        Runner(progress=show).run(textbook_plant(), AGES[:4], OUTPUTS)
    assert ("4/4" in screen.getvalue()) == is_terminal


@pytest.mark.parametrize("jobs", [0, -2, 1.5, 10_000])
def test_a_bad_number_of_jobs_is_refused(jobs):
    with pytest.raises(fs.InputError, match="jobs"):
        Runner(jobs=jobs)
