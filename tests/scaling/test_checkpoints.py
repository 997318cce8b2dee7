"""A resumed solve ends as an uninterrupted one, and a file that does not fit is left alone."""

import errno
import json
import os
import shutil
import subprocess
import sys
import threading
import zipfile
from io import BytesIO
from pathlib import Path

import pyomo.environ as pyo
import pytest
from scaling.long_runs import BUDGET, after, black_box, bowl, course, network

import evominlp
from evominlp._cli import main
from evominlp._solving import checkpoint
from evominlp._storage.fingerprints import model_fingerprint
from evominlp.metaheur._core.outcome import Stop
from evominlp.metaheur._search.island import Island

SAMPLE = Path(__file__).parent / "samples" / "solve-1.checkpoint"


@pytest.fixture
def path(tmp_path):
    return tmp_path / "run.checkpoint"


def summary(path):
    with zipfile.ZipFile(path) as archive:
        return json.loads(archive.read("summary.json"))


def test_a_killed_process_resumes_to_the_same_end(path, on_two_threads):
    script = path.with_name("no_guard.py")
    script.write_text(
        "import evominlp\n"
        "model = evominlp.problems.build('process14')\n"
        f"evominlp.solve(model, threads=2, max_evaluations={BUDGET}, checkpoint={str(path)!r},\n"
        "    checkpoint_every=0, callback=lambda best: print(best.evaluations, flush=True))\n"
    )
    with subprocess.Popen([sys.executable, script], stdout=subprocess.PIPE) as process:
        next(line for line in process.stdout if int(line) > BUDGET / 2)
        process.kill()
    assert summary(path)["exact"]["islands"] == 2
    # On fewer threads, the same islands take turns.
    options = {"threads": 1, "max_evaluations": BUDGET, "checkpoint": path, "resume": True}
    assert course(evominlp.solve(network(), **options)) == course(on_two_threads)
    assert course(evominlp.solve(network(), **options)) == course(on_two_threads)  # when finished


def test_a_solve_stopped_again_and_again_ends_as_one_that_never_was(path, on_two_threads):
    model = network()  # into which each solve loads its answer
    options = {"threads": 2, "max_evaluations": BUDGET, "checkpoint": path}
    first = evominlp.solve(model, **options, callback=after(30_000))
    assert first.stop == "interrupted" and summary(path)["exact"]["islands"] == 1
    evominlp.solve(model, **options, resume=True, callback=after(BUDGET / 2))
    evominlp.solve(model, **options, resume=True, time_limit=0.25)
    result = evominlp.solve(model, **options, resume=True)
    assert course(result) == course(on_two_threads)
    seconds = [step.seconds for step in result.history]
    assert seconds == sorted(seconds) and seconds[-1] < result.seconds


@pytest.mark.parametrize("method", ["de", "pso"])
def test_each_method_resumes_exactly(path, method):
    options = {"method": method, "threads": 1, "max_evaluations": 100_000}
    evominlp.solve(network(), **options, checkpoint=path, callback=after(60_000))
    assert 0 < summary(path)["evaluations"] < 90_000
    resumed = evominlp.solve(network(), **options, checkpoint=path, resume=True)
    assert course(resumed) == course(evominlp.solve(network(), **options))


def test_a_step_that_was_cut_short_is_not_recorded(path, on_two_threads, monkeypatch):
    options, step = {"threads": 2, "max_evaluations": BUDGET, "checkpoint": path}, Island.step

    def cut_short(island):
        if threading.current_thread() is not threading.main_thread() and island.turns == 12:
            island.context.monitor.stop(Stop.INTERRUPTED)
        step(island)

    with monkeypatch.context() as patch:
        patch.setattr(Island, "step", cut_short)
        assert evominlp.solve(network(), **options, checkpoint_every=0).stop == "interrupted"
    assert course(evominlp.solve(network(), **options, resume=True)) == course(on_two_threads)


def test_a_finished_solve_can_be_given_more(path):
    evominlp.solve(network(), threads=2, max_evaluations=BUDGET, checkpoint=path)
    seen = []
    options = {"checkpoint": path, "resume": True, "callback": seen.append}
    result = evominlp.solve(network(), threads=2, max_evaluations=BUDGET + 50_000, **options)
    assert seen[0].evaluations > 0.97 * BUDGET and 45_000 < result.evaluations - BUDGET <= 50_000


def test_the_sample_of_format_1_is_carried_on(path):
    shutil.copy(SAMPLE, path)
    stored = summary(path)
    with pytest.warns(UserWarning, match="carries on from its best points"):
        result = evominlp.solve(bowl(), max_evaluations=1, checkpoint=path, resume=True)
    assert result.objective == pytest.approx(2) and result.evaluations == stored["evaluations"]
    assert result.variables == pytest.approx({"x": 2, "n": 2})
    assert list(result.history[0]) == stored["history"][0]


def test_another_release_carries_on_within_the_budget(path, monkeypatch):
    options = {"max_evaluations": 60_000, "checkpoint": path}
    evominlp.solve(bowl(sense=-1), **options, callback=after(40_000))
    stored = summary(path)
    monkeypatch.setattr(checkpoint, "code_digest", lambda: "later")
    seen = []
    with pytest.warns(UserWarning, match="another version"):
        result = evominlp.solve(bowl(sense=-1), **options, resume=True, callback=seen.append)
    assert seen[0].evaluations > stored["evaluations"] and result.evaluations <= 60_000
    assert result.objective == pytest.approx(-2)


def test_a_python_function_resumes_exactly_unless_it_has_changed(path):
    def unit(x, y):
        return (x - 1) ** 2 + y**2

    options = {"max_evaluations": 8000, "checkpoint": path}
    evominlp.solve(black_box(unit), **options, callback=after(5000))
    resumed = evominlp.solve(black_box(unit), **options, resume=True)
    assert course(resumed) == course(evominlp.solve(black_box(unit), max_evaluations=8000))
    changed = black_box(lambda x, y: unit(x, y) + 5)
    with pytest.warns(UserWarning, match="the model has changed"):
        assert evominlp.solve(changed, **options, resume=True).objective == pytest.approx(5)


def rewritten(payload, **changes):
    with zipfile.ZipFile(BytesIO(payload)) as old, zipfile.ZipFile(out := BytesIO(), "w") as new:
        new.writestr("summary.json", json.dumps(json.loads(old.read("summary.json")) | changes))
    return out.getvalue()


def flipped(payload):
    middle = len(payload) // 2
    return payload[:middle] + bytes([payload[middle] ^ 1]) + payload[middle + 1 :]


@pytest.mark.parametrize(
    ("spoil", "reason"),
    [
        (lambda payload: payload[: len(payload) // 2], "is damaged"),
        (lambda payload: b"", "is damaged"),
        (lambda payload: b"my notes", "is damaged"),
        (flipped, "is damaged"),
        (lambda payload: rewritten(payload, points=[]), "is damaged"),
        (lambda payload: rewritten(payload, version=2), "in a newer format"),
        (lambda payload: rewritten(payload, kind="study"), "is from a study"),
    ],
)
def test_a_file_that_cannot_be_used_is_refused_by_name_and_left_alone(path, spoil, reason):
    path.write_bytes(payload := spoil(SAMPLE.read_bytes()))
    with pytest.raises(ValueError, match=rf"run\.checkpoint' .*{reason}"):
        evominlp.solve(bowl(), checkpoint=path, resume=True)
    assert path.read_bytes() == payload


@pytest.mark.parametrize(
    ("model", "options", "reason"),
    [
        (bowl(centre=1.5), {"resume": True}, "another model, named 'bowl'"),
        (bowl(sense=-1), {"resume": True}, "another model"),
        (bowl(), {"resume": True, "seed": 3}, "with seed=0, not 3"),
        (bowl(), {}, "exists already"),
    ],
)
def test_the_checkpoint_of_another_solve_is_refused_and_left_alone(path, model, options, reason):
    shutil.copy(SAMPLE, path)
    with pytest.raises(ValueError, match=rf"run\.checkpoint' .*{reason}"):
        evominlp.solve(model, checkpoint=path, **options)
    assert path.read_bytes() == SAMPLE.read_bytes()


def test_the_fingerprint_sees_the_model_and_not_its_values():
    changes = [
        lambda model: None,
        lambda model: model.x.setub(4),
        lambda model: model.n.fix(2),
        lambda model: model.n.fix(3),
        lambda model: model.floor.deactivate(),
        lambda model: model.floor.set_value(model.x * model.n == 2 * (model.centre + 1)),
        lambda model: setattr(model.n, "domain", pyo.Reals),
        lambda model: setattr(model.cost, "sense", pyo.maximize),
        lambda model: model.x.set_value(3),
    ]
    prints = []
    for change in changes:
        change(model := bowl())
        prints.append(model_fingerprint(model))
    assert len(set(prints[:-1])) == len(changes) - 1 and prints[-1] == prints[0]


def test_a_full_disk_warns_once_and_keeps_the_checkpoint_before(path, monkeypatch):
    options = {"max_evaluations": 100_000, "checkpoint": path, "checkpoint_every": 0}
    evominlp.solve(bowl(), **options, callback=after(100))
    before = path.read_bytes()

    def full(descriptor):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(os, "fsync", full)
    with pytest.warns(UserWarning, match="could not be written: No space") as caught:
        result = evominlp.solve(bowl(), **options, resume=True)
    assert len(caught) == 1 and result.objective == pytest.approx(2)
    assert path.read_bytes() == before and list(path.parent.iterdir()) == [path]


@pytest.mark.parametrize(
    ("options", "reason"),
    [
        ({"resume": True}, "'resume' needs the file"),
        ({"checkpoint_every": 5}, "'checkpoint_every' needs a file"),
        ({"checkpoint": "no/such/folder/run"}, "there is no folder"),
        ({"checkpoint": "."}, "names a folder"),
        ({"checkpoint": 3}, "must be a file's name"),
        ({"checkpoint": "run", "preset": "lampinen"}, "does not apply to one run of a preset"),
        ({"callback": "print"}, "must be a function"),
        ({"client": "tcp://127.0.0.1:1"}, "must be a Dask Client"),
    ],
)
def test_options_that_cannot_work_are_refused(options, reason):
    with pytest.raises(ValueError, match=reason):
        evominlp.solve(bowl(), **options)


def test_one_command_line_both_starts_and_resumes(path, capsys):
    words = ["solve", "g06", "--checkpoint", str(path), "--checkpoint-every", "0", "--resume"]
    assert main(words) == 0 and "starts afresh" in capsys.readouterr().err
    assert main(words) == 0 and "warning" not in capsys.readouterr().err
    assert main(["solve", "g08", *words[2:]]) == 2
    assert "is from another model" in capsys.readouterr().err
