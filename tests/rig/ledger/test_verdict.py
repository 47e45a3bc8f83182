"""The ledger alone, fed with events as a controller would log them."""

import math
import random

import pytest

from analysis.plans import named_plan
from rig.errors import InputError
from rig.ledger import WhatIf, fold
from rig.ledger.actions import events_for, line_reached
from rig.log import events as ev
from rig.log.records import MS_PER_H, Event, Stamp
from tests.rig.campaigns import small, units


class Book:
    def __init__(self, plan="4:9", count=4, on_failure="withdraw", theta0="100 h"):
        campaign = small(
            plan={"use": plan, "theta0": theta0, "on_failure": on_failure}, units=units(count)
        )
        started = ev.Started(origin="real", version="", campaign_text="", campaign=campaign)
        self.events = [Event(1, Stamp(0), started)]
        self.ledger, self.hours = fold(self.events), 0
        self.round(0, purpose="pre-test")

    def log(self, *bodies):
        for body in bodies:
            now_ms = round(self.hours * MS_PER_H)
            self.events.append(Event(len(self.events) + 1, Stamp(0, now_ms, now_ms, now_ms), body))
            self.ledger.apply(self.events[-1])

    def round(self, hours, failing=(), erring=(), purpose="scheduled", severity="major"):
        self.hours, closing = hours, line_reached(self.ledger)
        outcomes = dict.fromkeys(failing, "fail") | dict.fromkeys(erring, "error")
        serials = [unit.serial for unit in self.ledger.roster.in_state("starting", "on-test")]
        results = tuple(
            ev.Result(serial, "rail", outcomes.get(serial, "pass")) for serial in serials
        )
        self.log(ev.RoundStarted(purpose=purpose), ev.RoundEnded(results=results))
        self.log(
            *(ev.Failed(unit=serial, severity=severity, closing=closing) for serial in failing)
        )
        return self.ledger.verdict

    def finish(self, hours, **keys):
        self.round(hours, purpose="confirm")
        return self.round(hours, purpose="post-test", **keys)

    def act(self, kind, **fields):
        self.log(*events_for(self.ledger, kind(author="Li", reason="why", **fields)))


def test_accept_needs_the_line_and_then_the_post_test_round():
    book = Book()
    assert book.finish(21.499) == "undecided"
    assert book.round(21.5) == "undecided"
    assert book.round(21.5, purpose="post-test", erring=["U1"]) == "undecided"
    assert book.round(21.5, purpose="post-test") == "accept"


def test_a_unit_that_dies_just_before_the_line_takes_back_its_unconfirmed_time():
    book = Book()
    book.round(20)
    assert book.round(21.5, failing=["U1"], purpose="confirm") == "undecided"
    assert book.ledger.confirmed_h == 20 + 3 * 21.5
    assert book.finish(44.99) == "undecided"
    assert book.finish(45) == "accept"


def test_a_failure_exactly_on_the_accept_line_counts():
    book = Book()
    book.round(20)
    book.hours = 21.5
    book.log(ev.Noted())
    book.act(ev.Failed, unit="U1", at_powered_ms=int(21.5 * MS_PER_H))
    assert book.finish(21.5) == "undecided"


@pytest.mark.parametrize(
    ("hours", "verdict"), [(8.75, "reject"), (8.75 + 1 / MS_PER_H, "undecided")]
)
def test_a_failure_exactly_on_the_reject_line_rejects(hours, verdict):
    book = Book("4:6")  # the second failure rejects up to 0.35 x 100 h
    book.round(hours)
    assert book.round(hours + 4, failing=["U1", "U2"]) == verdict


def test_two_failures_in_one_round_both_count():
    book = Book()
    book.round(10)
    book.round(14, failing=["U1", "U2"])
    assert book.finish(102.49) == "undecided"
    assert book.finish(102.5) == "accept"


def test_the_first_verdict_reached_stands():
    book = Book()
    assert book.finish(22) == "accept"
    for serial in ("U1", "U2", "U3"):
        book.log(ev.Failed(unit=serial, at_powered_ms=22 * MS_PER_H))
    assert book.ledger.decision.verdict == "accept"


def test_a_failure_in_the_post_test_round_takes_the_accept_back():
    book = Book()
    assert book.finish(22, failing=["U1"]) == "undecided"
    assert book.finish(133 / 3) == "accept"


def test_no_accept_while_a_unit_has_less_than_half_the_mean():
    book = Book(on_failure="repair")
    book.round(5)
    book.round(9, failing=["U1"])
    assert book.finish(50) == "undecided"
    assert (book.ledger.decision.reason, book.ledger.decision.blocked_by) == ("uneven", ("U1",))
    book.act(ev.UnitWithdrawn, unit="U1")
    assert book.ledger.verdict == "accept"


def test_withdrawing_a_sound_unit_does_not_get_round_the_half_of_the_mean():
    book = Book()
    book.round(2)
    book.act(ev.UnitWithdrawn, unit="U1")
    assert book.finish(30) == "undecided"


def test_a_critical_failure_rejects_until_it_is_classified_otherwise():
    book = Book()
    assert book.round(4, failing=["U1"], severity="critical") == "reject"
    book.act(ev.Classified, failure=1, classification="non-relevant")
    assert book.ledger.verdict == "undecided"


def test_with_all_units_gone_there_is_no_verdict():
    book = Book("5:6", count=2)
    book.round(10)
    assert book.round(14, failing=["U1", "U2"]) == "undecided"
    assert book.ledger.decision.hours_to_go is None


def test_an_error_confirms_nothing_and_a_later_pass_confirms_it_all():
    book = Book(count=1)
    book.round(4, erring=["U1"])
    assert book.ledger.confirmed_h == 0
    book.round(8)
    assert book.ledger.confirmed_h == 8


def test_what_if():
    book = Book("4:6")
    book.round(15)
    book.round(19, failing=["U1", "U2", "U3"])
    assert book.ledger.verdict == "reject"
    assert fold(book.events, WhatIf(plan=named_plan("4:3"), theta0_h=50)).verdict == "undecided"
    assert fold(book.events, WhatIf(classifications={1: "dependent"})).verdict == "undecided"


@pytest.mark.parametrize(
    ("kind", "fields", "refusal"),
    [
        (ev.Failed, {"unit": "U9"}, 'no unit "U9"'),
        (ev.Failed, {"unit": "U1", "at_powered_ms": 1}, "within the test"),
        (ev.Classified, {"failure": 1, "classification": "dependent"}, "no failure 1"),
        (ev.UnitReturned, {"unit": "U1"}, "on test already"),
        (ev.UnitReplaced, {"unit": "U1", "new_unit": "U9"}, "could bar the accept"),
        (ev.Answered, {"unit": "U1", "check": "rail", "passed": True}, "not being asked"),
        (ev.StepDone, {}, "no step"),
    ],
)
def test_actions_that_make_no_sense_are_refused(kind, fields, refusal):
    with pytest.raises(InputError, match=refusal):
        Book().act(kind, **fields)


def test_a_replacement_needs_a_new_serial_number():
    book = Book("4:3")
    book.round(4, failing=["U1"])
    with pytest.raises(InputError, match="in this test already"):
        book.act(ev.UnitReplaced, unit="U1", new_unit="U2")


def verdict_of_a_history(plan, mtbf_h, rng):
    """Two units, repaired at once. The line is watched through the ledger's own outlook."""
    book = Book(plan, count=2, on_failure="repair")
    while book.ledger.decision.verdict == "undecided":
        to_line_h, to_failure_h = book.ledger.outlook().hours_to_go, rng.expovariate(2 / mtbf_h)
        book.round(book.hours + min(to_line_h + 1e-6, to_failure_h))
        if to_failure_h < to_line_h:
            serial = rng.choice(["U1", "U2"])
            book.log(ev.Failed(unit=serial), ev.UnitReturned(unit=serial))
            book.round(book.hours, purpose="entry")
    return book.ledger.decision.verdict


@pytest.mark.parametrize(
    ("plan", "ratio", "alpha", "beta"),
    [
        ("4:3", 3, 0.11114, 0.10941),
        ("4:6", 2, 0.22310, 0.22497),
        ("4:9", 2, 0.29278, 0.29935),
        ("5:9", 2, 0.2801, 0.2888),
    ],
)
def test_seeded_histories_give_the_true_risks(plan, ratio, alpha, beta):
    rng, runs = random.Random(plan), 1000
    for mtbf_h, wrong, risk in ((100, "reject", alpha), (100 / ratio, "accept", beta)):
        share = sum(verdict_of_a_history(plan, mtbf_h, rng) == wrong for _ in range(runs)) / runs
        assert share == pytest.approx(risk, abs=3 * math.sqrt(risk * (1 - risk) / runs))
