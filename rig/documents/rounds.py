"""The rounds of checks in a log, boiled down to what a reader of form H.4 needs."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field

from rig.ledger import Ledger
from rig.log import events as ev
from rig.log.records import Event, Stamp

Item = tuple[str, str]  # a unit and a check

_MOST_ROUNDS_LISTED_PER_CYCLE = 30


@dataclass(slots=True)
class Round:
    started: ev.RoundStarted
    stamp: Stamp
    number: int
    cycle: int  # 0 outside the cycles
    into_cycle_ms: int
    results: dict[Item, ev.Result] = field(default_factory=dict)


@dataclass(slots=True)
class Readings:
    outcomes: Counter[str] = field(default_factory=Counter)  # pass, fail, error or missed
    lowest: float = math.inf
    highest: float = -math.inf


@dataclass(slots=True)
class Lapse:
    """Rounds in a row in which the same thing went wrong with the same checks."""

    kind: str  # missed, error or late
    items: tuple[Item, ...]
    first: Round
    last: Round
    rounds: int = 1


class Rounds:
    def __init__(self) -> None:
        self.latest: Round | None = None
        self.before: dict[str, Round] = {}  # by unit: the round that let it start, or did not
        self.after: dict[str, Round] = {}
        self.first_cycle: list[Round] = []
        self.last_whole_cycle: list[Round] = []
        self.readings: dict[Item, Readings] = defaultdict(Readings)
        self.by_temperature: Counter[float] = Counter()
        self.checked_at_ms: dict[str, list[int]] = defaultdict(list)  # on the powered clock
        self.lapses: list[Lapse] = []
        self._open_lapses: dict[str, Lapse] = {}
        self._cycle, self._this_cycle = 0, list[Round]()

    def apply(self, event: Event, ledger: Ledger) -> None:
        """Follow an event that the ledger has just taken."""
        match body := event.body:
            case ev.RoundEnded():
                self._end_round(body, ledger)
            case ev.Answered():
                outcome: ev.Outcome = "pass" if body.passed else "fail"
                self._add([ev.Result(body.unit, body.check, outcome, body.value, body.reason)])
            case ev.ChecksMissed():
                for item in body.questions:
                    self.readings[item].outcomes["missed"] += 1
                self._lapse("missed", body.questions)

    def _end_round(self, body: ev.RoundEnded, ledger: Ledger) -> None:
        ended, profile = ledger.roster.last_round, ledger.profile
        assert ended is not None
        purpose = ended.started.purpose
        at_ms = max(0, ledger.schedule_ms - (ledger.now.profile_ms - ended.stamp.profile_ms))
        conditions = profile.conditions(at_ms)
        in_profile = purpose not in ("pre-test", "post-test")
        self.latest = Round(
            ended.started,
            ended.stamp,
            number=ledger.roster.rounds,
            cycle=conditions.cycle * in_profile,
            into_cycle_ms=at_ms - profile.cycle_start_ms(at_ms),
        )
        self._add(body.results)
        for serial in ended.units | {result.unit for result in body.results}:
            self.checked_at_ms[serial].append(ended.stamp.powered_ms)
            if serial in ended.entering:
                self.before[serial] = self.latest
            elif purpose == "post-test":
                self.after[serial] = self.latest
        if in_profile:
            self.by_temperature[conditions.step.temperature_c] += 1
        self._keep_for_its_cycle(self.latest, conditions.cycle)
        if errors := tuple((r.unit, r.check) for r in body.results if r.result == "error"):
            self._lapse("error", errors)
        if ended.started.late:
            self._lapse("late", ())

    def _add(self, results: Iterable[ev.Result]) -> None:
        assert self.latest is not None
        for result in results:
            self.latest.results[result.unit, result.check] = result
            readings = self.readings[result.unit, result.check]
            readings.outcomes[result.result] += 1
            if result.value is not None and result.result != "error":
                readings.lowest = min(readings.lowest, result.value)
                readings.highest = max(readings.highest, result.value)

    def _keep_for_its_cycle(self, ended: Round, cycle: int) -> None:
        if cycle > self._cycle:
            if self._cycle > 1:
                self.last_whole_cycle = self._this_cycle
            self._cycle, self._this_cycle = cycle, self.first_cycle if cycle == 1 else []
        if ended.cycle:
            # Where rounds are many, an even choice of them stands for the cycle.
            if len(self._this_cycle) == _MOST_ROUNDS_LISTED_PER_CYCLE:
                kept = self._this_cycle
                gaps = {n: kept[n + 1].number - kept[n - 1].number for n in range(1, len(kept) - 1)}
                del kept[min(gaps, key=gaps.__getitem__)]
            self._this_cycle.append(ended)

    def _lapse(self, kind: str, items: tuple[Item, ...]) -> None:
        assert self.latest is not None
        known = self._open_lapses.get(kind)
        if known and known.items == items and known.last.number + 1 == self.latest.number:
            known.last, known.rounds = self.latest, known.rounds + 1
        else:
            self._open_lapses[kind] = Lapse(kind, items, self.latest, self.latest)
            self.lapses.append(self._open_lapses[kind])
