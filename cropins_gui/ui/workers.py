"""The one way to run anything slow: a plain function on plain inputs, in a QThread."""

import gc
import sys
from collections import deque
from collections.abc import Callable
from dataclasses import dataclass, replace
from threading import Event
from typing import Any, TypeVar

from PySide6.QtCore import QObject, QThread, QTimer, Signal
from PySide6.QtGui import QGuiApplication

from cropins_gui.jobs import Cache, Cancelled, Job

Result = TypeVar("Result")
_LONGEST_PAUSE = 0.1


class _Worker(QThread):
    def __init__(self, task: Callable[[Job], object], parent: "Workers") -> None:
        super().__init__(parent)
        self.task, self._free = task, parent.free
        self.fraction = 0.0
        self.job = Job(report=self._report, cache=parent.cache)
        self.result: object = None
        self.problem: Exception | None = None
        # The default for a thread is too small for the recursion in numpy's and scipy's imports.
        self.setStackSize(16 * 1024 * 1024)

    def _report(self, fraction: float) -> None:
        self.fraction = fraction
        if not self._free.wait(_LONGEST_PAUSE):
            self._free.set()

    def run(self) -> None:
        try:
            self._report(0)
            self.result = self.task(self.job)
        except Exception as problem:
            self.problem = problem


@dataclass(frozen=True)
class _Order:
    worker: _Worker
    label: str
    done: Callable[[Any], None]
    failed: Callable[[], None] | None
    must_finish: bool


class Workers(QObject):
    """Runs tasks by name. A new task cancels the old one of its name, whose result is dropped."""

    changed = Signal()
    """A task started, ended or made progress."""
    raised = Signal(Exception)

    def __init__(self, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self.cache, self.free = Cache(), Event()
        self._orders: dict[str, _Order] = {}
        self._threads: list[_Worker] = []
        # Python would otherwise collect dead widgets in whichever thread allocates, and Qt
        # crashes when a widget is destroyed outside the main thread.
        gc.disable()
        # Painting a table takes the interpreter lock once a cell; at the default of 5 ms a turn,
        # a busy worker would make that take seconds.
        sys.setswitchinterval(0.0002)
        self._ticks = self._linger = 0
        self._resume = QTimer(self, singleShot=True)
        self._resume.timeout.connect(self._go_on)
        self._timer = QTimer(self, interval=100)
        self._timer.timeout.connect(self._tick)
        self._timer.start()

    def start(
        self,
        name: str,
        label: str,
        task: Callable[[Job], Result],
        done: Callable[[Result], None],
        failed: Callable[[], None] | None = None,
        must_finish: bool = False,
    ) -> None:
        """Run `task` in a thread, then `done` or `failed` in the main thread.

        `failed` also runs when the user cancels. A task with no label shows no progress. Closing
        the window waits for one that `must_finish`.
        """
        self.drop(name)
        worker = _Worker(task, self)
        self._orders[name] = _Order(worker, label, done, failed, must_finish)
        self._threads.append(worker)
        worker.finished.connect(self._deliver)
        self.give_way(8)  # Long enough for the edit that asked for it to be painted.
        worker.start(QThread.Priority.LowPriority)
        self.changed.emit()

    def give_way(self, linger_ms: int = 0) -> None:
        """Pause workers at their next step until the event loop turns: one halves its speed."""
        self.free.clear()
        self._resume.stop()
        self._linger = max(linger_ms, self._linger)
        QTimer.singleShot(0, self, lambda: self._resume.start(self._linger))

    def _go_on(self) -> None:
        self._linger = 0
        self.free.set()

    def relabel(self, name: str, label: str) -> None:
        """Change the words beside the progress bar of a running task."""
        self._orders[name] = replace(self._orders[name], label=label)

    def running(self, name: str) -> bool:
        """Tell whether a task of this name has yet to deliver its result."""
        return name in self._orders

    @property
    def idle(self) -> bool:
        """Tell whether every thread has ended."""
        return not self._threads

    @property
    def progress(self) -> tuple[str, float] | None:
        """Return the label and progress of the newest task that shows any."""
        shown = [order for order in self._orders.values() if order.label]
        return (shown[-1].label, shown[-1].worker.fraction) if shown else None

    def drop(self, name: str) -> None:
        """Stop a task without a word to whoever asked for it."""
        if order := self._orders.pop(name, None):
            order.worker.job.stop.set()
            self.changed.emit()

    def cancel(self) -> None:
        """Stop, at the user's wish, everything that shows progress."""
        for name, order in list(self._orders.items()):
            if order.must_finish:
                # It may be past its last check, and then its success must still be told.
                order.worker.job.stop.set()
            elif order.label:
                self.drop(name)
                if order.failed:
                    order.failed()

    def shut_down(self) -> None:
        """Stop the tasks that may be stopped, and wait for every thread."""
        self._timer.stop()
        for name, order in list(self._orders.items()):
            if not order.must_finish:
                self.drop(name)
        self._orders.clear()
        for worker in self._threads:
            worker.wait()

    def _deliver(self) -> None:
        worker = self.sender()
        assert isinstance(worker, _Worker)
        worker.wait()
        self.give_way()
        self._threads.remove(worker)
        worker.deleteLater()
        name = next((name for name, o in self._orders.items() if o.worker is worker), None)
        if name is not None:
            order = self._orders.pop(name)
            if worker.problem is None:
                order.done(worker.result)
            else:
                if not isinstance(worker.problem, Cancelled):
                    self.raised.emit(worker.problem)
                if order.failed:
                    order.failed()
        self.changed.emit()

    def _tick(self) -> None:
        if self._orders:
            self.changed.emit()
        self._ticks += 1
        young, _, old = gc.get_count()
        # A full collection of a long roster is a visible pause, so it waits for the clerk to leave.
        if self.idle and old > 20 and self._ticks % 50 == 0 and not QGuiApplication.focusWindow():
            gc.collect()
        elif young > 5_000:
            gc.collect(1)


class TaskQueue:
    """Runs tasks one at a time in the order given, as the actions on one file must be run."""

    def __init__(self, workers: Workers, name: str) -> None:
        self._workers, self._name = workers, name
        self._waiting: deque[tuple[str, Callable[[Job], Any], Callable[[Any], object]]] = deque()

    @property
    def idle(self) -> bool:
        """Tell whether no task is running or waiting."""
        return not (self._waiting or self._workers.running(self._name))

    def add(
        self, label: str, task: Callable[[Job], Result], done: Callable[[Result], object]
    ) -> None:
        """Run `task` after those before it, then `done`. One that fails stops no other."""
        self._waiting.append((label, task, done))
        self._start_next()

    def _start_next(self) -> None:
        if self._waiting and not self._workers.running(self._name):
            label, task, done = self._waiting.popleft()

            def finish(result: object) -> None:
                try:
                    done(result)
                finally:
                    self._start_next()

            self._workers.start(self._name, label, task, finish, self._start_next, must_finish=True)
