"""A test plan for an MTBF, as the table that decides it."""

import difflib
import math
import re
import unicodedata
from dataclasses import dataclass

MOST_FAILURES = 500
LONGEST_TIME = 1e6  # in θ0


@dataclass(frozen=True)
class Plan:
    """A truncated sequential or fixed-time plan. Times are multiples of θ0.

    Both tuples are indexed by failure count r, from 0 to `reject_at` - 1. Accept when cumulative
    time reaches `accept[r]`. Reject when failure r comes at or before `reject[r]` (None: no such
    limit), and always at failure `reject_at`. `ratio` is D = θ0/θ1.
    """

    name: str
    ratio: float
    accept: tuple[float, ...]
    reject: tuple[float | None, ...]
    reject_at: int

    def __post_init__(self) -> None:
        # Lists from a file become tuples, so that a plan can be hashed and compared.
        object.__setattr__(self, "accept", tuple(self.accept))
        object.__setattr__(self, "reject", tuple(self.reject))
        self._check_shape()
        for count in range(self.reject_at):
            self._check_row(count)

    @classmethod
    def fixed(cls, name: str, ratio: float, time: float, reject_at: int) -> "Plan":
        """Return the plan that accepts at `time` unless failure `reject_at` comes first."""
        check_reject_at(reject_at)
        return cls(name, ratio, (time,) * reject_at, (None,) * reject_at, reject_at)

    @property
    def longest(self) -> float:
        """The cumulative time by which there is always a verdict."""
        return self.accept[-1]

    @property
    def is_fixed(self) -> bool:
        return self.accept[0] == self.longest and self.reject[-1] is None

    def rejects(self, time: float, failures: int) -> bool:
        """Return whether failure number `failures`, coming at `time`, rejects."""
        if failures >= self.reject_at:
            return True
        limit = self.reject[failures]
        return limit is not None and time <= limit

    def _check_shape(self) -> None:
        if not 1 < self.ratio < math.inf:
            raise ValueError(f"ratio is {self.ratio}: θ0/θ1 must be a number above 1")
        check_reject_at(self.reject_at)
        for name, times in (("accept", self.accept), ("reject", self.reject)):
            if len(times) != self.reject_at:
                raise ValueError(
                    f"{name} has {len(times)} entries: reject_at = {self.reject_at} needs one for "
                    f"each failure count from 0 to {self.reject_at - 1}"
                )
        if self.reject[0] is not None:
            raise ValueError("reject has a time for 0 failures: only a failure can reject")

    def _check_row(self, count: int) -> None:
        accept, reject = self.accept[count], self.reject[count]
        for name, time in (("accept", accept), ("reject", accept if reject is None else reject)):
            if not (isinstance(time, int | float) and 0 < time <= LONGEST_TIME):
                raise ValueError(
                    f"{name} for {count} failures is {time}: it must be a multiple of θ0, "
                    f"above 0 and at most {LONGEST_TIME:,.0f}"
                )
        if count == 0:
            return
        for name, times in (("accept", self.accept), ("reject", self.reject)):
            if (times[count] or 0) < (times[count - 1] or 0):
                raise ValueError(
                    f"{name} for {count} failures is {times[count] or 'missing'}, after "
                    f"{times[count - 1]} for {count - 1}: the times must not decrease"
                )
        if reject is not None and reject >= accept:
            raise ValueError(
                f"reject for {count} failures is {reject}: it must be below accept, {accept}"
            )


def check_reject_at(reject_at: int) -> None:
    if not (isinstance(reject_at, int) and 1 <= reject_at <= MOST_FAILURES):
        raise ValueError(
            f"reject_at is {reject_at}: it must be a whole number from 1 to {MOST_FAILURES}"
        )


def _sequential(
    name: str, ratio: float, accept: tuple[float, ...], last_rejects: tuple[float, ...]
) -> Plan:
    unlimited = (None,) * (len(accept) - len(last_rejects))
    return Plan(name, ratio, accept, unlimited + last_rejects, len(accept))


def _fixed_in_theta1(name: str, ratio: float, time_in_theta1: float, reject_at: int) -> Plan:
    return Plan.fixed(name, ratio, round(time_in_theta1 / ratio, 12), reject_at)


_BY_SOURCE = {
    "mtbf annex B": (
        _sequential(
            "4:3", 3, (1.25, 1.80, 2.35, 2.90, 3.45, 3.45, 3.45), (0.19, 0.74, 1.29, 1.84, 2.39)
        ),
        _sequential(
            "4:6",
            2,
            (1.40, 2.09, 2.79, 3.48, 4.17, 4.87, 4.87, 4.87),
            (0.35, 1.04, 1.73, 2.43, 3.12, 3.81),
        ),
        _sequential("4:9", 2, (0.86, 1.55, 2.25), ()),
    ),
    "mtbf table 4": (
        Plan.fixed("5:3", 3, 3.1, 6),
        Plan.fixed("5:6", 2, 3.9, 6),
        Plan.fixed("5:9", 2, 1.84, 3),
    ),
    # The table's c is the count that rejects (lifetime 14.2), though 7.2.1 and D.1 allow it.
    "lifetime table D.1": (
        _fixed_in_theta1("D1", 3, 9.30, 6),
        _fixed_in_theta1("D2", 5, 5.50, 3),
        _fixed_in_theta1("D3", 2, 7.80, 6),
        _fixed_in_theta1("D4", 3, 4.38, 3),
        _fixed_in_theta1("D5", 1.5, 7.95, 7),
        _fixed_in_theta1("D6", 2, 3.68, 3),
        _fixed_in_theta1("D7", 3.37, 1.20, 1),
    ),
}
_PLANS = {plan.name: plan for plans in _BY_SOURCE.values() for plan in plans}
PLAN_NAMES = tuple(_PLANS)
PLAN_SOURCES = {plan.name: source for source, plans in _BY_SOURCE.items() for plan in plans}


def named_plan(name: str) -> Plan:
    """Return a plan of the standards, such as "4:6" or "D2"."""
    plain = "".join(unicodedata.normalize("NFKC", name[:50]).upper().replace("∶", ":").split())
    if plain in _PLANS:
        return _PLANS[plain]
    by_letters = {known.replace(":", ""): known for known in _PLANS}
    letters = re.sub(r"[^0-9D]", "", plain)
    close = difflib.get_close_matches(letters, by_letters, n=1)
    hint = f'did you mean "{by_letters[close[0]]}"? The' if close else "the"
    raise ValueError(f'there is no plan "{name[:50]}": {hint} plans are {", ".join(PLAN_NAMES)}')
