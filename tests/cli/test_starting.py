"""The command's first seconds, and its output on other systems."""

import os
import shutil
import signal
import subprocess
import sys
import threading

import pytest

from mixtests import waiting
from mixtests.simulation.checkpoint import source_digest
from tests.conftest import ROOT

COMMAND = [sys.executable, "-X", "importtime", "-m", "mixtests"]
PIPES = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "stderr": subprocess.PIPE}


def test_help_imports_nothing_heavy():
    done = subprocess.run([*COMMAND, "--help"], check=True, **PIPES)
    imported = {line.split()[-1] for line in done.stderr.decode().splitlines()}
    assert b"exercises" in done.stdout and "argparse" in imported
    assert not imported & {"numpy", "pandas", "numba", "scipy", "streamlit"}


@pytest.mark.skipif(os.name == "nt", reason="Windows sends Ctrl-C to a whole console")
def test_ctrl_c_among_the_imports_is_no_traceback():
    with subprocess.Popen([*COMMAND, "test", "-"], **PIPES) as process:
        next(line for line in process.stderr if line.endswith(b" numpy\n"))
        process.send_signal(signal.SIGINT)
        said = process.communicate()[1]
    assert process.returncode == 130 and b"mixtests: interrupted." in said and b"Traceback" not in said


def test_redirected_output_is_utf8_whatever_the_code_page():
    old = {"LC_ALL": "C", "PYTHONCOERCECLOCALE": "0", "PYTHONUTF8": "0"}
    arguments = ["test", "-", "--no-explain", "--tests", "ds", "--replications", "99"]
    data = "\n".join(["τ", "3", "14", "1.5", "92", "6.5", "35"]).encode()
    done = subprocess.run([*COMMAND, *arguments], input=data, env=os.environ | old, check=True, capture_output=True)
    assert done.stdout.decode().startswith("τ")


def test_the_source_digest_ignores_line_ends_and_nothing_else(tmp_path):
    for name in ("windows", "changed"):
        shutil.copytree(ROOT / "mixtests/kernels", tmp_path / name / "kernels", ignore=shutil.ignore_patterns("__py*"))
    before = source_digest.__wrapped__(tmp_path / "windows")
    for path in (tmp_path / "windows").rglob("*.py"):
        path.write_bytes(b"\r\n".join(path.read_bytes().splitlines()) + b"\r\n")
    (tmp_path / "changed/kernels/em.py").write_text("")
    assert source_digest(tmp_path / "windows") == before != source_digest(tmp_path / "changed")


def test_a_long_wait_is_explained_once_and_a_short_one_never(monkeypatch):
    monkeypatch.setattr(waiting, "PATIENCE", 0.3)
    said, heard = [], threading.Event()
    with waiting.announced(lambda activity: (said.append(activity), heard.set())):
        with waiting.doing("glancing"):
            pass
        with waiting.doing("everything"), waiting.doing("simulating"):
            assert heard.wait(60)
    assert said == ["simulating"]
