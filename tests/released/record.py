"""Made the folders beside it. In an untouched checkout of a release: python PATH/TO/tests/released/record.py COMMIT"""

import contextlib
import importlib
import io
import json
import shlex
import sys
from pathlib import Path
from unittest import mock

HERE, RELEASE = Path(__file__).resolve().parent, Path.cwd()
FIRST, SECOND, THIRD = RELEASES = ("8797fc0", "116bc0c", "a5dcbcc")
COMMANDS = {
    "result.json": "test data.csv --column hours --event status --group site --replications 999 --json",
    "weibull.json": "test data.csv --column hours --baseline weibull --tests weibull-d --replications 199 --json",
    "tests.csv": "test data.csv --column hours --tests ds,ad-ds --replications 999 --csv tests.csv",
    "power.csv": "power --tests ds,ad-ds --n 20,30 --epsilon 0.1 --v 5 --replications 200 --null-replications 300 "
    "--seed 7 -o power.csv",
    "power.parquet": "power --tests ds,elr2 --n 20 --first 5 --v 1,5 --alpha 0.1,0.05 --replications 300 "
    "-o power.parquet",
    "cells.csv": "reproduce stehlik-wagner-1 --effort 0.01 -o cells.csv",
}
LATER_COMMANDS = {
    "covariates.json": "test data.csv --column hours --event status --covariates site --baseline weibull --tests ds "
    "--replications 199 --json",
    "observed.json": "test observed.csv --column from --upper to --entry entry --count units --tests ds "
    "--replications 199 --json",
    "units.json": "test data.csv --column hours --id site --longer-than 0.1 --tests ds --replications 199 "
    "--no-explain --json",
}
THIRD_COMMANDS = {
    "numbers.json": "test data.csv --column hours --event status --tests ds --replications 199 --quantiles 0.1,0.5 "
    "--survival-at 2 --mission 1 --horizon 3 --json",
}
LINKS = [
    "/",
    "/sample",
    "/sample?source=simulate&sample_n=500&sample_v=2&baseline=weibull&replications=999",
    "/components?example=aircondit&baseline=lognormal&baseline_scale=40&recorded=step&step=1&k=2",
    "/planning?test=ds",
    "/power?epsilon=0.9&v=15&tests=ds,ad,omnibus",
    "/power?kind=three&against=n&tests=ks&replications=500",
    "/power?view=map&map=difference&tests=ds,ad&replications=500",
    "/surface?own=yes",
    "/starts?starts=order,custom&n=30&replications=2000",
    "/lessons?lesson=start&part=2",
    "/lessons",
    "/reference?test=ks-ds",
    "/published?table=stehlik-wagner-2",
]
LATER_LINKS = [
    "/sample?source=simulate&sample_entry=0.5&sample_inspections=1&sample_batches=3&replications=999",
    "/power?simulate=yes&tests=ds&replications=500",
    "/lessons?lesson=lookalikes&sigma=2",
    "/lessons?lesson=omitted&allow=yes&batches=4",
    "/lessons?lesson=rounding&allow=yes",
    "/lessons?lesson=winner&omnibus=yes",
]
THIRD_LINKS = [
    "/lifetimes?example=aircondit&ended=10&time=50&age=5&mission=20",
    "/components?example=aircondit&k=1&threshold=yes",
    "/practice?level=hard&round=3",
]
# Reachable from a result, but the engine's own working parts: no page of the manual names them.
WORKING_PARTS = {
    "diagnose().observed": "axis_unit batch coarse estimation_batch estimation_times key positive recorded tested "
    "to_durations",
    "diagnose().plan": "by_default left_out of outcomes scenario setting stages verdict verdict_request was_cut",
    "Groups()": "most",
    "explain()": "evidence finding of ranked words",
} | dict.fromkeys(["fit_mixture()", "fit_family()"], "at covariates effects point profiles")


def text(setting, value):
    return None if value is None else setting.encode(value)


def allowed(setting):
    """Texts that a link could hold for it."""
    if hasattr(setting, "options"):
        return [str(option) for option in setting.options]
    return [setting.encode(setting.low), setting.encode(setting.high)] if hasattr(setting, "low") else []


def write(path, entries):
    """One entry a line, so that a difference is easy to read."""
    lines = [f" {json.dumps(key)}: {json.dumps(value, ensure_ascii=False)}" for key, value in entries.items()]
    path.write_text("{\n" + ",\n".join(lines) + "\n}\n", encoding="utf-8")


def record_interface(folder):
    import describe

    import mixtests

    later = folder.name != FIRST
    settings = importlib.import_module(f"mixtests.dashboard{'.common' * later}.settings")
    results = describe.results() | (describe.later_results() if later else {})
    if third := folder.name == THIRD:
        results |= describe.third_results()
        write(folder / "seeded.json", describe.seeded())
        write(folder / "exercises.json", describe.exercises())
    made = {name.removesuffix("()"): type(each) for name, each in results.items() if name[0].isupper() and "(" in name}
    listed = {"names": mixtests.__all__, "tests": list(mixtests.TESTS)}
    write(folder / "names.json", listed | ({"families": list(mixtests.FAMILIES)} if later else {}))
    write(
        folder / "arguments.json",
        describe.functions() | {name: describe.parameters(kind) for name, kind in made.items()},
    )
    attributes = {name: describe.attributes(each) for name, each in results.items()}
    for source, found in attributes.items():
        for name in ["shared", *WORKING_PARTS.get(source, "").split()]:
            found.pop(name, None)
    write(folder / "attributes.json", attributes)
    write(folder / "flags.json", describe.flags())
    links = {}
    for link in LINKS + LATER_LINKS * later + THIRD_LINKS * third:
        page, read = describe.visit(RELEASE, settings, link)
        assert not page.exception and not page.toast, link
        links[link] = {
            key: {"value": text(setting, value), "default": text(setting, setting.default), "allowed": allowed(setting)}
            for key, (setting, value) in read.items()
        }
    write(folder / "links.json", links)
    write(folder / "examples.json", describe.examples(RELEASE) | {"sh": describe.commands(RELEASE)})


def record_outputs(folder):
    import mixtests
    from mixtests.cli import main
    from mixtests.simulation.checkpoint import Checkpoint

    hours = mixtests.Mixture.two(0.3, 8).sample(60, 0)
    rows = [f"{value:.6f},{int(row % 5 > 0)},{'ab'[row % 2]}" for row, value in enumerate(hours)]
    with contextlib.chdir(folder):
        Path("data.csv").write_text("\n".join(["hours,status,site", *rows, "NA,1,a"]) + "\n")
        if later := folder.name != FIRST:
            classes = [f"{low},{low + 2},{entry},{90 // (low + 3)}" for entry in (0, 2) for low in range(entry, 16, 2)]
            Path("observed.csv").write_text("\n".join(["from,to,entry,units", *classes, "16,inf,0,9"]) + "\n")
        commands = COMMANDS | (LATER_COMMANDS if later else {}) | (THIRD_COMMANDS if folder.name == THIRD else {})
        for name, command in commands.items():
            finish = Checkpoint.close if name == "power.csv" else Checkpoint.remove  # As if that run had been killed.
            with contextlib.redirect_stdout(io.StringIO()) as printed, mock.patch.object(Checkpoint, "remove", finish):
                assert main(shlex.split(command)) == 0
            if name.endswith(".json"):
                Path(name).write_text(printed.getvalue())


if __name__ == "__main__":
    sys.path.insert(0, str(RELEASE))
    (target := HERE / sys.argv[1]).mkdir()
    record_interface(target)
    record_outputs(target)
