import gc
import os
import sys
from pathlib import Path
from tempfile import mkdtemp

import pytest
from hypothesis import settings

from cropins_gui import i18n

pytest_plugins = [
    f"tests.fixtures.{path.stem}" for path in sorted(Path(__file__).parent.glob("fixtures/*.py"))
]

os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
if sys.platform == "win32":  # The offscreen platform does not ask Windows for its fonts.
    os.environ.setdefault("QT_QPA_FONTDIR", str(Path(os.environ["WINDIR"], "Fonts")))

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=60)
settings.load_profile("seeded")


def pytest_collection_finish():
    # By now every library is loaded, and each collection of garbage would walk them all.
    gc.freeze()
    gc.set_threshold(100_000)


@pytest.fixture(scope="session")
def shared():
    """The folder of real data and reference values that stands beside the checkout."""
    folder = Path(__file__).resolve().parents[2] / "shared"
    if not (folder / "data").is_dir():
        pytest.skip("the real data is not distributed; it is expected in ../shared")
    return folder


@pytest.fixture(scope="session")
def homes(tmp_path_factory):
    return tmp_path_factory.mktemp("homes")


@pytest.fixture(autouse=True)
def isolated(homes, monkeypatch):
    """Each test starts in English, with western years and an empty user folder."""
    monkeypatch.setenv("CROPINS_HOME", mkdtemp(dir=homes))
    monkeypatch.setattr(i18n.display, "language", "en")
    monkeypatch.setattr(i18n.display, "calendar", "western")


@pytest.fixture
def window(qapp, qtbot):
    """The real main window, ready for work. An unexpected error in a worker fails the test."""
    from cropins_gui.messages import Refusal
    from cropins_gui.ui.app import open_window

    shown, problems = open_window("en"), []
    shown.workers.raised.connect(problems.append)
    shown.resize(1366, 700)
    qtbot.waitUntil(lambda: shown.workspace is not None or bool(problems), timeout=60_000)
    yield shown
    shown.shut_down()
    shown.deleteLater()
    for problem in problems:
        if not isinstance(problem, Refusal):
            raise problem


@pytest.fixture
def settle(window):
    """A function that waits until the window has nothing left to do."""
    from cropins_gui.ui.self_test import run_until_idle

    return lambda: run_until_idle(window)
