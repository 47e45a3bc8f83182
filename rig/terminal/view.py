"""Shows a running test on standard error. It reads the log from a thread, off the control loop."""

import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

from rig.evaluation.readout import one_line
from rig.ledger import Ledger
from rig.live.crew import Crew, say
from rig.live.follower import Follower
from rig.live.narration import AlarmMemory, is_notable, sentence
from rig.live.vantage import Inside
from rig.log import events as ev
from rig.log.reader import LogReader
from rig.log.records import MS_PER_H, Event, utc_text

_REFRESH_S = 0.5


@contextmanager
def showing(log: Path) -> Iterator[None]:
    """A panel under the news on a terminal, and plain lines anywhere else."""
    with LogReader(log) as reader:
        view = _View(log, reader.head().seq)
    with Crew() as crew:
        terminal = sys.stderr is not None and sys.stderr.isatty()
        crew.start("Terminal view", view.draw if terminal else view.print_lines)
        yield


class _View:
    def __init__(self, log: Path, told_seq: int) -> None:
        self._log, self._told_seq = log, told_seq
        self._told_day, self._alarms = -1, AlarmMemory()

    def print_lines(self, stop: threading.Event) -> None:
        with Follower(self._log, Inside(self._told_seq), self._told_seq) as follower:
            for _ in _beats(stop):
                self._tell(follower, say, progress=True)

    def draw(self, stop: threading.Event) -> None:
        from rich.console import Console
        from rich.live import Live

        from rig.terminal.panel import panel

        console = Console(stderr=True, markup=False, emoji=False, highlight=False)
        live = Live(console=console, auto_refresh=False, transient=True, redirect_stdout=False)
        with Follower(self._log, Inside(self._told_seq), self._told_seq) as follower, live:
            drawn_seq = 0
            for _ in _beats(stop):
                self._tell(follower, console.print, progress=False)
                if follower.ledger.seq != drawn_seq:
                    drawn_seq = follower.ledger.seq
                    live.update(panel(follower.status()), refresh=True)

    def _tell(self, follower: Follower, tell: Callable[[str], None], *, progress: bool) -> None:
        for event in follower.news():
            self._told_seq = event.seq
            if is_notable(event.body):
                tell(_line(event, sentence(event.body, str, self._alarms.note(event.body))))
            elif progress and isinstance(event.body, ev.RoundEnded):
                self._tell_progress(follower.ledger, event, tell)

    def _tell_progress(self, ledger: Ledger, event: Event, tell: Callable[[str], None]) -> None:
        """After every round of a real test, and once a day of a rehearsal."""
        day = event.stamp.profile_ms // (24 * MS_PER_H)
        if ledger.origin == "real" or day != self._told_day:
            self._told_day = day
            on_test = len(ledger.roster.in_state("on-test"))
            tell(
                _line(
                    event, f"Round done: {on_test} on test, {ledger.confirmed_h:.1f} h confirmed."
                )
            )


def _beats(stop: threading.Event) -> Iterator[None]:
    yield
    while not stop.wait(_REFRESH_S):
        yield
    yield


def _line(event: Event, text: str) -> str:
    hours = event.stamp.profile_ms / MS_PER_H
    return f"{utc_text(event.stamp.utc_ms)[:19]}Z {hours:8.2f} h  {one_line(text)}"
