import subprocess

from mixtests import processes


def test_a_child_imports_nothing_from_the_working_folder(tmp_path, monkeypatch):
    for name in ("json", "numpy", "mixtests", "sitecustomize"):
        (tmp_path / f"{name}.py").write_text("open('was run', 'w')")
    monkeypatch.chdir(tmp_path)
    for entry in (tmp_path, ".", ""):  # As under `python -m`, PYTHONPATH=. and `python -c`.
        monkeypatch.syspath_prepend(entry)
    command = processes.python_command("print(mixtests.as_sample(range(1, 7)).n)")
    assert subprocess.check_output(command, env=processes.environment()).split() == [b"6"]
    assert not (tmp_path / "was run").exists()
