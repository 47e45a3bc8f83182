"""Writes the log of a test that was kept by hand. It appears whole or not at all."""

import hashlib
from collections.abc import Iterator, Sequence
from datetime import UTC, datetime, timedelta
from importlib.metadata import version
from pathlib import Path
from tempfile import TemporaryDirectory

from rig.campaign.loading import read_campaign
from rig.errors import InputError
from rig.importing.forms import Forms, read_forms
from rig.importing.timeline import events_of, utc_ms
from rig.journal import open_journal
from rig.ledger import Ledger
from rig.log import events as ev
from rig.log.integrity import backup_log
from rig.log.writer import LogWriter, create_log
from rig.tables import ReadOptions


def import_forms(
    campaign: Path,
    hours: Sequence[str],
    failures: Path | None,
    log: Path,
    author: str,
    options: ReadOptions | None = None,
) -> tuple[Ledger, list[str]]:
    """Return the new log's ledger, and notes for the user. Each of `hours` is [UNIT=]FILE."""
    if log.exists():
        raise InputError(f"{log}: exists already, and a log is never overwritten: give a new name")
    if not author.strip():
        raise InputError("--author: give the name of the person who vouches for the transcript")
    file = read_campaign(campaign, for_rig=False)
    if file.campaign.instruments:  # the report describes them, so they must be sound
        file = read_campaign(campaign)
    serials = [unit.serial for unit in file.campaign.units]
    sources = [_source(text, serials) for text in hours]
    now = datetime.now(UTC)
    latest = now.replace(tzinfo=None) + timedelta(days=1)  # in any time zone
    forms = read_forms(sources, failures, serials, options or ReadOptions(), latest)
    first = forms.periods[0]["start"]
    zone = file.campaign.report.zone(first)
    started = ev.Started(
        origin="imported",
        version=version("durarig"),
        campaign_text=file.text,
        campaign=file.campaign.as_logged(),
    )
    paths = [*(path for _, path in sources), *filter(None, [failures])]
    receipt = ev.Noted(
        author=author,
        reason="\n".join(map(_fingerprint, dict.fromkeys(paths))),
    )
    try:
        folder = TemporaryDirectory(dir=log.parent, prefix=".import")
    except OSError as error:
        raise InputError(f"{log}: cannot be written: {error.strerror}") from None
    with folder as name:
        draft = Path(name) / "log.db"
        create_log(draft, started, utc_ms(first, zone))
        with LogWriter(draft, batch_s=60) as writer:
            for stamp, bodies in events_of(forms, zone, author):
                writer.add_events(stamp, bodies)
        with open_journal(draft) as journal:
            ledger = journal.ledger
            journal.record(ledger.now, ev.PhaseEntered(phase="finished"))
            later_ms = max(0, round(1000 * now.timestamp()) - ledger.now.utc_ms)
            ended = ledger.now
            today = ended._replace(
                utc_ms=ended.utc_ms + later_ms, elapsed_ms=ended.elapsed_ms + later_ms
            )
            journal.record(today, receipt)
        backup_log(draft, log)
    return ledger, [*forms.notes, *_assumptions(forms, ledger)]


def _source(text: str, serials: Sequence[str]) -> tuple[str | None, Path]:
    unit, equals, name = text.partition("=")
    if equals and unit in serials:
        return unit, Path(name)
    if equals and not Path(text).exists():
        raise InputError(f'--hours: the campaign has no unit "{unit}"; it has {", ".join(serials)}')
    return None, Path(text)


def _fingerprint(path: Path) -> str:
    return f"{path.name}: SHA-256 {hashlib.sha256(path.read_bytes()).hexdigest()}"


def _assumptions(forms: Forms, ledger: Ledger) -> Iterator[str]:
    moments = [failure["failure_time"] for failure in forms.failures]
    for period in forms.periods:
        idle = period.worked_h < period.span_h - 0.1
        if idle and any(period["start"] < moment < period["end"] for moment in moments):
            yield (
                f"{period.table.where(period.index, 'hours')}: a failure falls in this period, "
                "whose idle time is taken to be spread evenly; split the row there to be exact"
            )
    rows = {(id(period.table), period.index): period["relevant"] for period in forms.periods}
    stated = [count for count in rows.values() if count is not None]
    if stated and sum(stated) != (counted := sum(map(bool, ledger.weights))):
        yield f"form H.3 has {sum(stated)} relevant failures, and by form H.5 {counted} count"
    decided = ledger.decision.figures.get("count")
    if ledger.verdict == "accept" and isinstance(decided, int) and decided < sum(ledger.weights):
        yield "failures after the accept line was reached do not change the verdict"
