"""What the acceptance checks share: the clerk's PC, its folders, and a camera."""

import json
import subprocess
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from package import Packages
from wine import Wine


class Failure(Exception):
    """A check did not hold. The later ones still run."""


def require(condition: object, fault: str) -> None:
    if not condition:
        raise Failure(fault)


@dataclass(frozen=True)
class Trial:
    wine: Wine
    packages: Packages
    earlier: Path | None
    """The installer of the last release. Without it, this build stands in."""
    empty_window: Path
    data: list[Path]
    price_on_linux: Callable[[list[str]], bytes]
    output: Path

    @property
    def home(self) -> Path:
        return self.wine.drive_c / "農會 保險部"

    @property
    def installed(self) -> Path:
        return self.home / "試算 程式"

    @property
    def window(self) -> Path:
        return self.installed / "cropins-gui.exe"

    @property
    def command(self) -> Path:
        return self.installed / "cropins.exe"

    @property
    def setup(self) -> Path:
        return self.home / self.packages.installer.name

    @property
    def inputs(self) -> list[Path]:
        return [self.home / path.name for path in self.data]

    @property
    def old_study(self) -> Path:
        return self.installed / "舊的 試算.xlsx"

    @property
    def old_roster(self) -> Path:
        return self.installed / "舊的 清冊.xlsx"

    def answer(self, *words: str | Path, status: int = 0) -> Any:
        """Run a command of the installed program, and give its JSON."""
        return json.loads(self.wine.run(self.command, *words, "--json", status=status))

    def photograph(self, picture: str) -> None:
        camera = ["import", "-display", self.wine.display, "-window", "root"]
        subprocess.run([*camera, self.output / picture], check=True)

    def shortcuts(self) -> list[Path]:
        return list(self.wine.drive_c.glob("users/*/AppData/**/Start Menu/Programs/*.lnk"))


@contextmanager
def photographed(trial: Trial, picture: str, *files: Path) -> Iterator[None]:
    """While the window is open on these files."""
    with trial.wine.start(trial.window, *files) as program:
        try:
            _wait_until_idle(program)
            require(program.poll() is None, f"the window closed with status {program.returncode}")
            trial.photograph(picture)
            yield
        finally:
            program.kill()


def _wait_until_idle(program: subprocess.Popen[bytes]) -> None:
    """Until the program has all but stopped using the processor, or three minutes have passed."""
    used = -100
    for _ in range(60):
        time.sleep(3)
        if program.poll() is not None:
            return
        fields = Path(f"/proc/{program.pid}/stat").read_text(errors="replace").rpartition(")")[2]
        before, used = used, sum(map(int, fields.split()[11:13]))
        if used - before <= 3:
            return
