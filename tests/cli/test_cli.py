import csv
import html
import io
import json
import re
import sqlite3
import subprocess
import sys
from contextlib import closing

import pandas as pd
import pytest

import mixtests
from mixtests.analysis.tables import membership_rows
from mixtests.cli import main
from mixtests.report.tables import to_csv
from tests.simulation.test_engine import wait_until

STUDY = ["power", "--tests", "lr,ad-ds", "--n", "150", "--v", "2,3", "--replications", "5000", "--quiet"]
NAME = '=SUM(A1)<script>alert("x")</script>\\ \'hours'


@pytest.fixture
def data(tmp_path):
    frame = pd.DataFrame(
        {
            NAME: mixtests.Mixture.two(0.4, 8).sample(90, 0).round(1),
            "event": [1, 1, 0] * 30,
            "site": ["<b>A</b>", "@B"] * 45,
        }
    )
    frame.to_csv(path := tmp_path / "&lt;it's.csv", index=False)
    return path


def test_json(data, capsys):
    assert (
        main(
            [
                "test",
                str(data),
                "--event",
                "event",
                "--group",
                "site",
                "--tests",
                "ds,elrh",
                "--replications",
                "199",
                "--json",
            ]
        )
        == 0
    )
    found = json.loads(capsys.readouterr().out, parse_constant=pytest.fail)
    durations = pd.read_csv(data)[NAME]
    expected = mixtests.diagnose(durations, "ds", replications=199, events=[1, 1, 0] * 30)
    assert (found["n"], found["mean"], found["censored"], found["verdict"]) == (
        90,
        pytest.approx(durations.mean()),
        30,
        expected.verdict,
    )
    assert found["tests"]["ds"]["p_value"] == expected.outcomes["ds"].p_value
    assert found["tests"]["elrh"]["p_value"] is None
    assert list(found["groups"]) == ["<b>A</b>", "@B"]


def test_text_output_warns(data, capsys):
    assert (
        main(["test", str(data), "--tests", "ad-ds", "--replications", "199", "--baseline", "weibull", "--full"]) == 0
    )
    assert re.search(
        "looks like an event column.*How long they last.*omnibus test.*ad-ds.*estimated as shape",
        " ".join(capsys.readouterr().out.split()),
    )


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["test", "absent.csv"], "Cannot read 'absent.csv'"),
        (["test", "{}", "--column", "x"], "no column 'x'"),
        (["test", "{}", "--tests", "nope"], "Unknown test"),
        (["test", "{}", "--csv", "{}"], "would overwrite the data"),
        (["test", "{}", "--report", "absent/report.html"], "Cannot write"),
        (["power", "--epsilon", "2"], "between 0 and 1"),
        (["power", "--n", "3"], "at least 5"),
        (["power", "--means", "1,2"], "go together"),
        (["power", "--tests", "weibull-d"], "only with a Weibull baseline"),
        (["power", "-o", "table.xlsx"], ".csv or .parquet"),
        (["reproduce", "table-9"], "Unknown table or claim"),
    ],
)
def test_bad_input_exits_2_with_one_line(arguments, message, data, capsys):
    assert main([each.replace("{}", str(data)) for each in arguments]) == 2
    printed = capsys.readouterr()
    assert printed.out == "" and printed.err.count("\n") == 1 and message in printed.err


def test_report_is_self_contained_inert_and_repeatable(data, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    main(
        [
            "test",
            str(data),
            "--event",
            "event",
            "--group",
            "site",
            "--tests",
            "ds,lr",
            "--replications",
            "199",
            "--seed",
            "7",
            "--report",
            "r.html",
            "--csv",
            "t.csv",
        ]
    )
    page = (tmp_path / "r.html").read_text("utf-8")
    body = page[page.rindex("</head>") :]
    assert not re.search(r"<(script|link|img)[^>]*(src|href)=", body)
    assert not any(text in body for text in ("<script>alert", "<b>A", "&lt;it"))
    assert all(
        text in html.unescape(body) for text in (NAME, "<b>A</b>", "seed 7", mixtests.__version__, "Assumptions")
    )
    assert body.count("Plotly.newPlot") == body.count("<figcaption") >= 7
    scope = {}
    exec(html.unescape(re.search("<pre>(.*)</pre>", body, re.DOTALL)[1]), scope)
    assert scope["analysis"].to_frame()["p_value"].tolist() == pd.read_csv("t.csv")["p_value"].tolist()


def test_csv_keeps_original_rows_and_defuses_formulas(data):
    reading = mixtests.read_durations(data, event="event")
    header, *rows = csv.reader(
        io.StringIO(to_csv(membership_rows(reading, mixtests.fit_mixture(reading.sample))).decode())
    )
    assert header[:4] == ["row in source", "'" + NAME, "event", "site"]
    assert [row[3] for row in rows[:2]] == ["<b>A</b>", "'@B"] and rows[-1][0] == "91"
    assert to_csv(pd.DataFrame({"a": ["-1.5", "-x"]})).split() == [b"a", b"-1.5", b"'-x"]


def test_power_and_reproduce_write_tables(tmp_path):
    main(
        [
            "power",
            "--tests",
            "ds",
            "--epsilon",
            "0.1",
            "--v",
            "5",
            "--alpha",
            "0.05,0.01",
            "--replications",
            "500",
            "-o",
            str(tmp_path / "p.parquet"),
        ]
    )
    expected = [
        mixtests.power("ds", mixtests.Mixture.two(0.1, 5), 100, alpha, 500)["power"].item() for alpha in (0.05, 0.01)
    ]
    assert pd.read_parquet(tmp_path / "p.parquet")["power"].tolist() == expected
    main(["reproduce", "stehlik-wagner-1", "moment-power-falls", "--effort", "0.05", "-o", str(tmp_path / "r.csv")])
    assert pd.read_csv(tmp_path / "r.csv")["item"].value_counts().to_dict() == {
        "stehlik-wagner-1": 18,
        "moment-power-falls": 1,
    }
    assert sorted(path.name for path in tmp_path.iterdir()) == ["p.parquet", "r.csv"]


@pytest.fixture(scope="module")
def undisturbed(tmp_path_factory):
    path = tmp_path_factory.mktemp("study") / "power.csv"
    main([*STUDY, "-o", str(path)])
    return path.read_bytes()


def start_and_let_it_work(output, *more):
    process = subprocess.Popen([sys.executable, "-m", "mixtests", *STUDY, "-o", output, *more])

    def under_way():
        assert process.poll() is None
        try:
            with closing(sqlite3.connect(f"file:{output}.checkpoint?mode=ro", uri=True)) as database:
                return database.execute("SELECT count(*) FROM chunks").fetchone()[0] > 30
        except sqlite3.Error:
            return False

    wait_until(under_way)
    return process


def test_a_killed_study_resumes(tmp_path, undisturbed, capsys):
    output = tmp_path / "power.csv"
    process = start_and_let_it_work(output, "--threads", "1")
    process.kill()
    process.wait()
    assert not output.exists()
    assert main([*STUDY, "-o", str(output)]) == 0
    assert int(re.search(r"Resumed: (\d+) chunks", capsys.readouterr().err)[1]) >= 9
    assert output.read_bytes() == undisturbed


@pytest.mark.slow
def test_a_cluster_that_loses_a_worker_gives_the_same_numbers(tmp_path, undisturbed):
    distributed = pytest.importorskip("distributed")
    local = {
        "host": "127.0.0.1",
        "dashboard_address": None,
        "scheduler_kwargs": {"dashboard": False, "dashboard_address": "127.0.0.1:0"},
    }
    with distributed.LocalCluster(n_workers=0, **local) as cluster, distributed.Client(cluster) as client:
        command = [
            sys.executable,
            "-m",
            "distributed.cli.dask_worker",
            cluster.scheduler_address,
            "--no-nanny",
            "--no-dashboard",
        ]
        workers = [
            subprocess.Popen([*command, "--nthreads", "1", "--host", "127.0.0.1"], stderr=subprocess.DEVNULL)
            for _ in range(2)
        ]
        try:
            client.wait_for_workers(2, timeout=60)
            process = start_and_let_it_work(output := tmp_path / "power.csv", "--scheduler", cluster.scheduler_address)
            workers[0].kill()
            assert not output.exists()
            assert process.wait(180) == 0
            assert len(client.nthreads()) == 1
        finally:
            for worker in workers:
                worker.kill()
                worker.wait()
    assert output.read_bytes() == undisturbed


def test_a_closed_pipe_is_no_traceback():
    command = [sys.executable, "-m", "mixtests", "reproduce", "--list"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        process.stdout.close()
        assert (process.stderr.read(), process.wait()) == (b"", 141)
