import threading
import time

import numpy as np
import pytest

import mixtests
from mixtests.procedures.moments import dispersion_score
from mixtests.procedures.subpopulations import all_different
from mixtests.simulation.checkpoint import Checkpoint
from mixtests.simulation.chunks import Request, compute, rows_per_chunk
from mixtests.simulation.engine import Engine, use_engine
from mixtests.simulation.scenario import Scenario

DATA = np.ceil(20 * mixtests.Mixture.two(0.3, 3).sample(80, 1))


def request(replications=1_000, seed=0, measures=(dispersion_score,)):
    return Request(Scenario(20), measures, replications, seed)


def values(engine, asked):
    return engine.finish([[asked]]).values(asked)[asked.measures[0]]


class Gate:
    """A `compute` that records its chunks, and holds each until it is let through."""

    def __init__(self):
        self.seen, self.passes = [], threading.Semaphore(0)

    def __call__(self, chunk, measures):
        self.seen.append(chunk)
        assert self.passes.acquire(timeout=60)
        time.sleep(0.002)
        return compute(chunk, measures)


def wait_until(condition):
    deadline = time.monotonic() + 60
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.005)


def test_threads_and_companions_do_not_change_the_numbers():
    frames = []
    for threads, tests in ((1, ["lr", "omnibus"]), (5, ["d", "lr", "elr3", "omnibus", "mlrt"])):
        with use_engine(Engine(threads, cache_bytes=0)):
            frames.append(
                mixtests.diagnose(DATA, tests, replications=999, events=DATA < 90).to_frame().loc[["lr", "omnibus"]]
            )
    assert frames[0].equals(frames[1])


def test_fewer_replications_are_a_prefix_and_seeds_differ():
    engine = Engine()
    assert np.array_equal(values(engine, request(333)), values(engine, request(1_000))[:333])
    assert not np.isin(values(engine, request(seed=1)), values(engine, request())).any()


def test_identical_simulations_are_computed_once():
    gate = Gate()
    engine = Engine(4, compute=gate)
    runs = [engine.start([[request()]]) for _ in range(6)]
    gate.passes.release(100)
    assert all(run.wait(60) for run in runs)
    assert len(gate.seen) == len(set(gate.seen)) == 4
    assert engine.start([[request()]]).done


def test_the_cache_tells_settings_apart():
    tests = [
        mixtests.lr_test(),
        mixtests.lr_test(accuracy=1e-3),
        mixtests.lr_test(max_iterations=5),
        mixtests.lr_test(stop="function-value"),
        mixtests.lr_test(mixtests.AroundMean(0.1, 1.5)),
    ]
    assert len({mixtests.critical_values(test, 50, 0.3, 500)[0] for test in tests}) == len(tests)
    designs = [
        {},
        {"resolution": 0},
        {"rounding": "down"},
        {"baseline": "weibull"},
        {"events": DATA < 90},
        {"events": DATA < 60},
    ]
    assert len(
        {mixtests.diagnose(DATA, "ds", replications=99, **design).outcomes["ds"].critical_value for design in designs}
    ) == len(designs)


def test_the_cache_is_bounded():
    gate = Gate()
    gate.passes.release(100)
    engine = Engine(1, cache_bytes=12_000, compute=gate)
    for seed in (0, 1, 0):
        values(engine, request(seed=seed))
    assert len(gate.seen) == 12


def test_results_sharpen_and_cancelling_stops_the_work():
    gate = Gate()
    engine, asked = Engine(1, compute=gate), request(100_000)
    with engine.start([[asked]]) as run:
        gate.passes.release(2)
        wait_until(lambda: len(gate.seen) == 3)
        assert len(run.values(asked)[dispersion_score]) == 2 * rows_per_chunk(asked.scenario)
    gate.passes.release(1_000)
    wait_until(lambda: not engine.busy)
    assert len(gate.seen) == 3


def test_a_long_job_does_not_starve_a_short_one():
    order = []

    def slowly(chunk, measures):
        order.append(chunk.seed)
        time.sleep(0.1)
        return compute(chunk, measures)

    engine = Engine(1, compute=slowly)
    with engine.start([[request(100_000)]]) as long:
        wait_until(lambda: long.completed >= 12)
        assert engine.start([[request(2_000, seed=1)]]).wait(60)
    assert order.count(1) == 8 and order.count(0) < 30  # Of 400.


def test_a_newcomer_does_not_wait_for_a_slow_chunk():
    gate = Gate()
    engine = Engine(1, compute=lambda chunk, measures: (compute if chunk.seed else gate)(chunk, measures))
    with engine.start([[request()]]):
        wait_until(lambda: gate.seen)
        time.sleep(0.5)
        assert engine.start([[request(250, seed=1)]]).wait(30)
    gate.passes.release(10)


def test_an_error_reaches_the_caller_and_spares_the_others():
    def broken(batch):
        raise ZeroDivisionError

    engine = Engine(2)
    with pytest.raises(ZeroDivisionError):
        values(engine, request(measures=(dispersion_score, broken)))
    assert len(values(engine, request())) == 1_000


def test_progress_ends_at_the_total():
    seen = []
    mixtests.power("ds", mixtests.Mixture.two(0.5, 2), replications=500, progress=lambda *step: seen.append(step))
    assert seen[-1] == (500, 500)


def checkpointed(path, asked):
    warnings = []
    checkpoint = Checkpoint(path, compute, warnings.append)
    found = values(Engine(2, compute=checkpoint), asked)
    checkpoint.close()
    assert np.array_equal(found, values(Engine(), asked))
    return checkpoint.reused, " ".join(warnings)


def test_checkpoint_reuses_only_what_is_sound(tmp_path, monkeypatch):
    path = tmp_path / "study.checkpoint"
    assert [checkpointed(path, request()) for _ in range(2)] == [(0, ""), (4, "")]
    assert checkpointed(path, request(measures=(all_different,))) == (0, "")

    contents = bytearray(path.read_bytes())
    contents[contents.index(values(Engine(), request())[:4].tobytes())] ^= 1
    path.write_bytes(contents)
    assert checkpointed(path, request()) == (3, "")

    monkeypatch.setattr("mixtests.simulation.checkpoint.source_digest", lambda: "another version")
    assert checkpointed(path, request()) == (0, "")


def test_checkpoint_is_rebuilt_or_bypassed(tmp_path):
    path = tmp_path / "study.checkpoint"
    path.write_bytes(b"not a database" * 100)
    assert "damaged" in checkpointed(path, request())[1]
    assert checkpointed(path, request()) == (4, "")
    assert "cannot be resumed" in checkpointed(tmp_path / "no folder" / "study.checkpoint", request())[1]
