import ast
import functools
import graphlib
import subprocess
import sys

from tests.conftest import ROOT

LAYERS = [
    {"errors", "arrays", "memo", "version", "display", "processes", "words", "dispatch", "output", "waiting"},
    {"kernels", "models"},
    {"fitting", "data"},
    {"procedures"},
    {"simulation"},
    {"diagnosis", "studies"},
    {"conclusion"},
    {"teaching", "analysis"},
    {"figures", "report"},
    {"dashboard", "cli", "interface"},
]
LAYER_OF = {part: level for level, parts in enumerate(LAYERS) for part in parts}
MODULES = {
    ".".join(path.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__"): path
    for path in (ROOT / "mixtests").rglob("*.py")
}


@functools.cache
def names_imported(path):
    """Wherever the import stands, so inside functions too."""
    nodes = [node for node in ast.walk(ast.parse(path.read_bytes())) if isinstance(node, ast.ImportFrom | ast.Import)]
    assert not any(getattr(node, "level", 0) for node in nodes), f"{path} has a relative import"
    return [
        (f"{node.module}.{alias.name}" if isinstance(node, ast.ImportFrom) else alias.name).split(".")
        for node in nodes
        for alias in node.names
    ]


def imports():
    for module, path in MODULES.items():
        if module not in ("mixtests", "mixtests.__main__"):
            yield from ((module.split(".")[1], name) for name in names_imported(path))


def modules_imported(module):
    names = [name for name in names_imported(MODULES[module]) if name[0] == "mixtests"]
    return {".".join(name if ".".join(name) in MODULES else name[:-1]) for name in names}


def test_imports_run_downwards():
    upwards = {
        (module, other.split(".")[1])
        for module in MODULES.keys() - {"mixtests", "mixtests.__main__"}
        for other in modules_imported(module)
        if "released" not in (module.split(".")[1], other.split(".")[1])  # Forwards stand beside the layers.
        if LAYER_OF[other.split(".")[1]] > LAYER_OF[module.split(".")[1]]
    }
    assert upwards == set()


def test_the_modules_form_no_circle():
    order = graphlib.TopologicalSorter({module: modules_imported(module) for module in MODULES}).static_order()
    assert set(order) == set(MODULES)


def test_streamlit_and_numba_are_each_imported_in_one_place():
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
