import ast
import subprocess
import sys

from tests.conftest import ROOT

LAYERS = [
    {"errors", "arrays", "memo", "version", "display", "processes"},
    {"kernels", "models"},
    {"fitting", "data"},
    {"procedures"},
    {"simulation"},
    {"diagnosis", "studies"},
    {"figures", "report"},
    {"dashboard", "cli"},
]
LAYER_OF = {part: level for level, parts in enumerate(LAYERS) for part in parts}


def hand_overs(tree):
    """The imports of methods that do nothing but import and return a call."""
    for kind in ast.walk(tree):
        for method in kind.body if isinstance(kind, ast.ClassDef) else []:
            match method:
                case ast.FunctionDef(body=[ast.Expr(), ast.ImportFrom() as found, ast.Return(value=ast.Call())]):
                    yield found


def names_imported(path, with_hand_overs=True):
    tree = ast.parse(path.read_text(encoding="utf-8"))
    excused = [] if with_hand_overs else list(hand_overs(tree))
    for node in ast.walk(tree):
        if isinstance(node, ast.ImportFrom | ast.Import) and node not in excused:
            for alias in node.names:
                yield (f"{node.module}.{alias.name}" if isinstance(node, ast.ImportFrom) else alias.name).split(".")


def imports(with_hand_overs=True):
    for path in (ROOT / "mixtests").rglob("*.py"):
        part = path.relative_to(ROOT / "mixtests").parts[0].removesuffix(".py")
        if not part.startswith("__"):
            yield from ((part, name) for name in names_imported(path, with_hand_overs))


def test_imports_run_downwards():
    assert [
        (part, name)
        for part, name in imports(with_hand_overs=False)
        if name[0] == "mixtests" and LAYER_OF[name[1]] > LAYER_OF[part]
    ] == []


def test_streamlit_and_numba_each_have_one_door():
    assert {part for part, name in imports() if name[0] == "streamlit"} == {"dashboard", "cli"}
    assert {part for part, name in imports() if name[0] in ("numba", "llvmlite")} == {"kernels"}
    subprocess.run([sys.executable, "-c", "import mixtests, sys; assert 'streamlit' not in sys.modules"], check=True)


def test_no_page_imports_the_sections_of_another():
    dashboard = ROOT / "mixtests/dashboard"
    owners = {path: path.stem for path in (ROOT / "pages").glob("*.py")} | dict.fromkeys(dashboard.rglob("*.py"))
    for path in (dashboard / "views").rglob("*.py"):
        owners[path] = path.relative_to(dashboard / "views").parts[0].removesuffix(".py")
    borrowed = [
        (path, name[3])
        for path, page in owners.items()
        for name in names_imported(path)
        if name[:3] == ["mixtests", "dashboard", "views"] and name[3] != page
    ]
    assert borrowed == []
