"""Replays a log on the page, to a broker, or both. The log is only read."""

import math
from pathlib import Path

from rig.errors import InputError
from rig.ledger import WhatIf, read_ledger
from rig.live.crew import Crew, wait_for_interrupt
from rig.live.vantage import Replay
from rig.log.reader import LogReader

_AN_HOUR_A_SECOND = 3600.0
_FASTEST = 1e9


def serve_replay(
    log: Path,
    *,
    serve: str | None,
    mqtt: str | None,
    speed: float | None,
    at_seq: int | None,
    what_if: WhatIf | None,
) -> None:
    """Block until Ctrl+C. What plays starts at the beginning, and what stands, at the end."""
    if speed is not None and not (math.isfinite(speed) and 0 < speed <= _FASTEST):
        raise InputError(f"--speed: is {speed:g}, and should be above 0 and at most {_FASTEST:g}")
    with LogReader(log) as reader:
        try:
            ledger = read_ledger(reader, what_if=what_if)
        except ValueError as error:
            raise InputError(f"{log}: {error}") from None
    if mqtt is not None and speed is None:
        speed = _AN_HOUR_A_SECOND
    first_seq = at_seq or (1 if speed else ledger.seq)
    with Crew() as crew:
        if serve is not None:
            from rig.live.page.app import start_page

            start_page(crew, serve, log, Replay(first_seq, speed, what_if))
        if mqtt is not None:
            from rig.live.mqtt.publisher import Publisher

            replay = Replay(first_seq, speed, what_if)
            Publisher(mqtt, log, replay, ledger.campaign.mqtt.rig).start(crew)
        wait_for_interrupt()
