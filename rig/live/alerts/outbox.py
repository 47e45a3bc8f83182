"""What waits to go to one address, and when it may go. No I/O, and the caller gives the time."""

from collections import deque
from typing import NamedTuple

_BURST = 5
_THEN_ONE_IN_S = 60.0
_FIRST_RETRY_S, _LONGEST_RETRY_S = 1.0, 300.0
_MOST_NOTICES = 20


class Notice(NamedTuple):
    source: str
    text: str


class Digest(NamedTuple):
    notices: list[Notice]
    left_out: int  # earlier notices for which there was no room
    upto: int  # the count of notices ever posted, when it was made


class Outbox:
    def __init__(self) -> None:
        self._notices: deque[Notice] = deque(maxlen=_MOST_NOTICES)
        self._posted = self._delivered = 0
        self._retry_at_s = self._rested_at_s = float("-inf")
        self._retry_in_s = _FIRST_RETRY_S

    @property
    def is_empty(self) -> bool:
        return self._posted == self._delivered

    def post(self, notices: list[Notice]) -> None:
        self._notices += notices
        self._posted += len(notices)

    def due(self, now_s: float, *, parting: bool = False) -> Digest | None:
        """Return all that waits as one message, unless it is too soon for another."""
        allowed_s = max(self._retry_at_s, self._rested_at_s - (_BURST - 1) * _THEN_ONE_IN_S)
        if self.is_empty or (now_s < allowed_s and not parting):
            return None
        waiting = self._posted - self._delivered
        notices = list(self._notices)[-waiting:]
        return Digest(notices, waiting - len(notices), self._posted)

    def delivered(self, digest: Digest, now_s: float) -> None:
        self._delivered, self._retry_in_s = digest.upto, _FIRST_RETRY_S
        self._rested_at_s = max(self._rested_at_s, now_s) + _THEN_ONE_IN_S

    def failed(self, now_s: float) -> None:
        self._retry_at_s = now_s + self._retry_in_s
        self._retry_in_s = min(2 * self._retry_in_s, _LONGEST_RETRY_S)
