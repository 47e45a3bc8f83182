"""Opens the file that an evaluation is asked of, whether it is a table or a log."""

from pathlib import Path
from typing import TYPE_CHECKING

from analysis.counting import Counting
from rig.errors import InputError
from rig.evaluation.history import History, history_of
from rig.evaluation.readout import Translate
from rig.field_records import Calendar, read_field_records
from rig.tables import ReadOptions, is_log

if TYPE_CHECKING:
    from rig.ledger import Ledger


def read_history(
    path: Path,
    counting: Counting | None,
    _: Translate,
    options: ReadOptions | None = None,
    calendar: Calendar | None = None,
) -> History:
    """With no `counting`, a log is counted by its own rules and a table by the mtbf standard's."""
    if not is_log(path):
        return read_field_records(path, counting or "mtbf", _, options, calendar)
    if calendar not in (None, Calendar()):
        raise InputError(
            f"{path}: a log has its own hours: leave out --hours-per-day and --closing-date"
        )
    return history_of(ledger_in(path), _, counting)


def ledger_in(path: Path) -> "Ledger":
    from rig.ledger.reading import read_ledger
    from rig.log.reader import LogReader

    with LogReader(path) as log:
        return read_ledger(log)
