"""Nothing about a study's start grows with its size, it can be stopped, and its output says what made it."""

import _thread
import io
import itertools
import json
import signal
import subprocess
import sys
import threading
import tracemalloc

import numpy as np
import pandas as pd
import pytest

import mixtests
from mixtests.cli import main
from mixtests.procedures.moments import dispersion_score
from mixtests.simulation import grid
from mixtests.simulation.chunks import NULL_STREAM, Request, compute
from mixtests.simulation.engine import Engine, use_engine
from mixtests.simulation.scenario import Scenario
from tests.released.record import FIRST, HERE
from tests.simulation.test_engine import Gate, request, wait_until

MIXTURE = mixtests.Mixture.two(0.3, 4)


def test_tasks_are_made_as_workers_need_them():
    gate = Gate()
    huge = Request(Scenario(1_000_000), (dispersion_score,), 10_000_000)  # Ten million chunks.
    tracemalloc.start()
    with Engine(1, compute=lambda chunk, measures: gate(chunk._replace(scenario=Scenario(5)), measures)).start(
        [[huge]]
    ) as run:
        wait_until(lambda: gate.seen)
        peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    gate.passes.release()
    assert run.total == 10_000_000 and peak < 1_000_000


def test_chunks_that_arrive_out_of_order_keep_their_places():
    first_may_end = threading.Event()

    def late_first(chunk, measures):
        assert chunk.number or first_may_end.wait(60)
        return compute(chunk, measures)

    asked = request(900)
    with Engine(2, compute=late_first).start([[asked]]) as run:
        wait_until(lambda: run.completed == 3)
        assert run.values(asked)[dispersion_score].size == 0 and run.stages_done == 0
        first_may_end.set()
        assert run.wait(60)
    in_order = [compute(asked.chunk(number), asked.measures)[0] for number in range(4)]
    assert np.array_equal(run.values(asked)[dispersion_score], np.concatenate(in_order))


def test_a_measure_of_the_wrong_length_is_an_error_and_no_hang():
    with pytest.raises(ValueError, match="shape"):
        Engine(2).finish([[request(measures=(lambda batch: np.zeros(3),))]])


def test_a_grid_is_built_a_slice_at_a_time(monkeypatch):
    built, plain = [], grid.plain_scenario
    monkeypatch.setattr(grid, "plain_scenario", lambda *given: built.append(given) or plain(*given))

    def stop(chunk, measures):
        raise ZeroDivisionError

    with use_engine(Engine(compute=stop)), pytest.raises(ZeroDivisionError):
        mixtests.power("ds", [MIXTURE] * 1_000, n=range(10, 1_010), replications=10)
    assert 0 < len(built) < 300


def test_slices_change_no_number_and_share_their_null_samples(monkeypatch):
    def study():
        seen, steps = [], []
        with use_engine(Engine(cache_bytes=0, compute=lambda *task: seen.append(task[0]) or compute(*task))):
            alternatives = [mixtests.Mixture.two(0.3, v) for v in (2, 3, 4, 5, 6)]
            table = mixtests.power("ds", alternatives, [10, 20], replications=50, progress=lambda *s: steps.append(s))
        assert steps == sorted(steps) and steps[-1] == (500, 500)
        return table, sum(chunk.stream == NULL_STREAM for chunk in seen)

    whole, null_chunks = study()
    monkeypatch.setattr(grid, "_WIDEST_SLICE", 2)
    monkeypatch.setattr("mixtests.simulation.calibration._BLOCK", 7)
    sliced, null_chunks_in_slices = study()
    assert sliced.equals(whole) and null_chunks_in_slices == null_chunks


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"alternatives": [MIXTURE] * 5_000, "n": range(10, 5_010)}, "25,000,000 results"),
        ({"alternatives": [MIXTURE] * 1_000, "n": 1_000_000, "replications": 10_000_000}, "1.0e[+]16 durations"),
        ({"alternatives": itertools.repeat(MIXTURE)}, "alternatives, and at most"),
        ({"alternatives": MIXTURE, "n": range(10, 10**12)}, "n, and at most"),
    ],
)
def test_an_absurd_grid_is_refused(settings, message):
    with pytest.raises(mixtests.InputError, match=message):
        mixtests.power("ds", **settings)
    with pytest.raises(mixtests.InputError, match=message):
        mixtests.power_envelope(**settings)


def test_the_command_refuses_an_absurd_grid_or_a_late_bad_value_at_once(capsys):
    many = ",".join(map(str, np.linspace(0.001, 1, 3_000)))
    assert main(["power", "--epsilon", many, "--v", many]) == 2
    assert main(["power", "--epsilon", many + ",1.5"]) == 2
    errors = capsys.readouterr().err
    assert "54,000,000 results" in errors and "1.5" in errors


@pytest.mark.parametrize(
    ("seconds", "shares", "expected"),
    [(4, (2e-4, 2e-4), "about 11 hours[.]"), (4, (2e-4, 1.1e-4), "11 hours to 5 days"), (4, (0.1, 0.1), None)],
)
def test_a_long_study_is_priced_once_from_its_pace(monkeypatch, recwarn, seconds, shares, expected):
    clock, forecast = [0], grid._Forecast()
    monkeypatch.setattr(grid, "time", type("Clock", (), {"monotonic": lambda: clock[0]}))
    for clock[0], now in [(0, (0, 0)), (30, (1e-4, 1e-4)), (30 + seconds, shares), (99, (0.2, 0.2))]:
        forecast.note(now)
    assert len(recwarn) == bool(expected)
    assert not expected or pd.Series(str(recwarn[0].message)).str.contains(expected).item()


def test_ctrl_c_reaches_the_caller_and_the_work_stops():
    gate = Gate()
    threading.Thread(target=lambda: (wait_until(lambda: gate.seen), _thread.interrupt_main())).start()
    with use_engine(engine := Engine(1, compute=gate)), pytest.raises(KeyboardInterrupt):
        mixtests.power("ds", MIXTURE, replications=1_000_000)
    gate.passes.release(1_000)
    wait_until(lambda: not engine.busy)
    assert len(gate.seen) == 1


@pytest.mark.skipif(sys.platform == "win32", reason="Ctrl-C cannot be sent to one process there")
def test_the_command_shows_a_bar_and_ends_on_ctrl_c_without_waiting_for_its_chunks():
    script = (
        "import signal, time, mixtests.cli.common as common; from mixtests.cli import main;"
        "signal.signal(signal.SIGINT, signal.default_int_handler); common.compute = lambda *_: time.sleep(600); main()"
    )
    with subprocess.Popen([sys.executable, "-c", script, "power"], stderr=subprocess.PIPE) as process:
        try:
            while process.stderr.read(1) not in (b"\r", b""):  # A slow start is announced before the bar.
                pass
            assert process.stderr.read(10) == b"Simulating"
            process.send_signal(signal.SIGINT)
            assert process.wait(60) == 130 and b"interrupted" in process.stderr.read()
        finally:
            process.kill()


@pytest.mark.parametrize("name", ["study.csv", "study.parquet"])
def test_a_study_says_what_made_it(tmp_path, name):
    flags = "--tests ds --n 12 --three 0.12345,0.3 --v 3 --baseline weibull --shape 2 --replications 40 --seed 5"
    assert main(["power", *flags.split(), "-o", str(tmp_path / name)]) == 0
    (row,) = (pd.read_csv if name.endswith("csv") else pd.read_parquet)(tmp_path / name).itertuples()
    mixture = mixtests.Mixture.three(row.epsilon1, row.epsilon2, row.v)
    settings = {"baseline": row.baseline, "shape": row.shape, "null_replications": row.null_replications}
    again = mixtests.power(row.test, mixture, row.n, row.alpha, row.replications, row.seed, **settings)
    assert again["power"].item() == row.power and (row.version, row.epsilon1) == (mixtests.__version__, 0.12345)
    kept = pd.read_parquet(io.BytesIO(again.to_parquet())).attrs
    assert (kept["version"], kept["seed"], kept["shape"]) == (mixtests.__version__, 5, 2)


def test_a_result_says_what_made_it(tmp_path, capsys):
    flags = "--column hours --event status --tests ds --replications 99 --seed 5 --alpha 0.1 --json"
    outputs = ["--csv", str(tmp_path / "tests.csv"), "--report", str(tmp_path / "report.html")]
    assert main(["test", str(HERE / FIRST / "data.csv"), *flags.split(), *outputs]) == 0
    result, row = json.loads(capsys.readouterr().out), pd.read_csv(tmp_path / "tests.csv").iloc[0]
    assert result["settings"].items() >= {"file": "data.csv", "event": "status", "resolution": "auto"}.items()
    for stored in (result, row):
        assert (stored["version"], stored["seed"], stored["alpha"]) == (mixtests.__version__, 5, 0.1)
    footer = f"mixtests {mixtests.__version__}, exponential baseline, α = 0.1, 99 simulated samples, seed 5"
    assert footer in (tmp_path / "report.html").read_text(encoding="utf-8")
