import ast
import subprocess
import sys

from tests.conftest import ROOT

LAYERS = [
    {"errors", "arrays", "version"},
    {"kernels", "models"},
    {"fitting", "data"},
    {"procedures"},
    {"simulation"},
    {"diagnosis", "studies"},
    {"figures", "report"},
    {"dashboard", "cli"},
]
LAYER_OF = {part: level for level, parts in enumerate(LAYERS) for part in parts}


def imports():
    for path in (ROOT / "mixtests").rglob("*.py"):
        part = path.relative_to(ROOT / "mixtests").parts[0].removesuffix(".py")
        for node in ast.walk(ast.parse(path.read_text())):
            if isinstance(node, ast.ImportFrom | ast.Import) and not part.startswith("__"):
                for alias in node.names:
                    yield (
                        part,
                        (f"{node.module}.{alias.name}" if isinstance(node, ast.ImportFrom) else alias.name).split("."),
                    )


def test_imports_run_downwards():
    assert [
        (part, name) for part, name in imports() if name[0] == "mixtests" and LAYER_OF[name[1]] > LAYER_OF[part]
    ] == []


def test_streamlit_and_numba_each_have_one_door():
    assert {part for part, name in imports() if name[0] == "streamlit"} == {"dashboard", "cli"}
    assert {part for part, name in imports() if name[0] in ("numba", "llvmlite")} == {"kernels"}
    subprocess.run([sys.executable, "-c", "import mixtests, sys; assert 'streamlit' not in sys.modules"], check=True)
