"""Imports point towards `stats`, Qt stays in `ui`, and nothing can reach the network."""

import ast
import subprocess
import sys
from functools import cache
from graphlib import TopologicalSorter
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
PACKAGE = ROOT / "cropins_gui"
LAYERS = [
    "__init__ paths i18n messages jobs codec files console log examples",
    "stats",
    "sheets",
    "pricing",
    "policies",
    "importing",
    "study study_inputs setting_keys result_stages",
    "reporting",
    "storage",
    "commands api",
    "ui",
    "cli",
]
HEIGHT = {name: height for height, names in enumerate(LAYERS) for name in names.split()}
NETWORK = ("socket", "ssl", "http", "urllib.request", "ftplib", "requests", "PySide6.QtNetwork")


@cache
def imports():
    """Each import's file, layer and name."""
    return list(_imports())


def _imports():
    for path in sorted(PACKAGE.rglob("*.py")):
        owner = path.relative_to(PACKAGE).parts[0].removesuffix(".py")
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.Import):
                yield from ((path, owner, alias.name) for alias in node.names)
            elif isinstance(node, ast.ImportFrom):
                assert not node.level, f"{path}: a relative import would escape this check"
                yield from ((path, owner, f"{node.module}.{a.name}") for a in node.names)


def test_imports_point_towards_stats():
    upward = [
        (file, name)
        for file, owner, name in imports()
        if name.startswith("cropins_gui.")
        and name != "cropins_gui.__version__"
        and HEIGHT[name.split(".")[1]] > HEIGHT[owner]
    ]
    assert not upward


def test_no_modules_import_each_other_in_a_circle():
    """Imports inside functions and under TYPE_CHECKING count too."""
    graph = TopologicalSorter()
    for path, _, name in imports():
        module = ".".join(path.relative_to(ROOT).with_suffix("").parts)
        # `from a import b` names either the module a.b or something in a.
        graph.add(module, name, name.rpartition(".")[0])
    # A circle raises CycleError, which names it.
    order = list(graph.static_order())
    assert order.index("cropins_gui.study") < order.index("cropins_gui.api")


def test_only_the_window_imports_qt():
    qt = ("PySide6", "pyqtgraph", "shiboken6")
    assert {owner for _, owner, name in imports() if name.startswith(qt)} == {"ui"}


def test_nothing_imports_a_network_module():
    assert not [(file, name) for file, _, name in imports() if name.startswith(NETWORK)]


def loaded_after(code):
    script = f"import sys\n{code}\nprint(*sys.modules, file=sys.stderr)"
    done = subprocess.run([sys.executable, "-c", script], cwd=ROOT, capture_output=True)
    assert done.returncode == 0, done.stderr.decode()
    return set(done.stderr.decode().split())


def test_pricing_on_the_command_line_loads_no_slow_library(data_file):
    words = ["price", str(data_file()), "--json"]
    loaded = loaded_after(f"from cropins_gui import api, cli; assert not cli.main({words})")
    assert not loaded & {"PySide6", "pandas", "openpyxl", "scipy.stats", "scipy.optimize"}


def test_a_pricing_process_loads_nothing_of_the_season(data_file):
    words = ["cropins", "price", str(data_file()), "--json"]
    loaded = loaded_after(f"sys.argv = {words}; from cropins_gui import cli; assert not cli.main()")
    assert not loaded & {"sqlite3", "cropins_gui.policies.settlement"}


def test_pandas_serves_the_python_interface_alone_and_statsmodels_the_tests():
    heavy = ("pandas", "statsmodels")
    assert {owner for _, owner, name in imports() if name.startswith(heavy)} == {"api"}


def test_the_window_is_up_before_the_numerical_libraries_load():
    code = "import cropins_gui.cli, cropins_gui.ui.app as a; a.application(); a.open_window()"
    loaded = loaded_after(code)
    assert "PySide6" in loaded
    assert not loaded & {"numpy", "scipy", "pandas"}
