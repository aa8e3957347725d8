"""The manual's examples run, its links lead somewhere, and its generated page is current."""

import re
import shlex

import nbformat
import pandas as pd
import pytest
from nbclient import NotebookClient

import mixtests
from mixtests.cli import main
from mixtests.report import reference
from tests.conftest import ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def blocks(page, language):
    return re.findall(f"```{language}\n(.*?)```", page.read_text("utf-8"), re.DOTALL)


@pytest.mark.slow
@pytest.mark.parametrize("page", [page for page in PAGES if blocks(page, "python")], ids=lambda page: page.name)
def test_python_examples(page, monkeypatch, capsys):
    monkeypatch.chdir(ROOT)
    scope = {}
    for block in blocks(page, "python"):
        exec(block, scope)
    assert scope["mixtests"] is mixtests
    printed = capsys.readouterr().out
    for quotation in re.findall(
        r"^```\n\n((?:> .*\n)+)", page.read_text("utf-8"), re.M
    ):  # One after code is its output.
        assert " ".join(quotation.replace("> ", "").split()) in " ".join(printed.split())


@pytest.mark.slow
def test_the_walk_through_runs_in_a_jupyter_kernel():
    notebook = nbformat.read(ROOT / "docs" / "walkthrough.ipynb", 4)
    NotebookClient(notebook, timeout=600, resources={"metadata": {"path": ROOT}}).execute()
    outputs = [output for cell in notebook.cells for output in cell.get("outputs", [])]
    shown = [output.get("data", {}) for output in outputs]
    assert sum("<table" in each.get("text/html", "") for each in shown) >= 3
    assert sum("application/vnd.plotly.v1+json" in each for each in shown) == 2
    assert not any("Warning" in output.get("text", "") for output in outputs if output.get("name") == "stderr")


@pytest.mark.slow
def test_command_examples(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    hours = mixtests.Mixture.two(0.3, 5).sample(60, 0)
    pd.DataFrame({"hours": hours, "status": [1, 1, 0] * 20, "site": ["a", "b"] * 30}).to_csv("data.csv", index=False)
    commands = "".join(blocks(ROOT / "docs" / "library.md", "sh")).splitlines()
    assert commands and [main(shlex.split(command)[1:]) for command in commands] == [0] * len(commands)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links(page):
    for path, anchor in re.findall(r"\]\(([\w./-]+)(?:#([\w-]+))?\)", page.read_text("utf-8")):
        target = page.parent / path
        assert target.exists()
        if anchor:
            assert anchor in [
                re.sub(r"[^\w -]", "", title.lower()).replace(" ", "-")
                for title in re.findall("^#+ (.*)", target.read_text("utf-8"), re.M)
            ]


def test_the_reference_matches_the_registry():
    assert (ROOT / "docs" / "tests.md").read_text("utf-8") == reference.document() + "\n"
