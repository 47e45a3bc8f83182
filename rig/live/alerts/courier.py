"""Carries notices to each address on a thread of its own, so that a dead one delays no other."""

import os
import threading
import time
from collections.abc import Iterator, Sequence
from functools import partial
from typing import NamedTuple

import apprise

from rig.errors import InputError
from rig.i18n import Language, translator
from rig.live.alerts.outbox import Digest, Notice, Outbox
from rig.live.crew import POLL_S, Crew, say

_MOST_ADDRESSES = 20
_LONGEST_LINE = 300
_LONGEST_BODY_BYTES = 1800  # WeCom refuses a text of over 2048


class _Route(NamedTuple):
    name: str  # never the address, which is a secret
    service: apprise.Apprise
    outbox: Outbox


class Courier:
    def __init__(self, variables: Sequence[str], language: Language) -> None:
        self._translate = translator(language)
        self._routes = [route for variable in variables for route in _routes_in(variable)]
        self._lock = threading.Lock()

    def start(self, crew: Crew) -> None:
        say(f"Alerts go to {'; '.join(route.name for route in self._routes)}.")
        for route in self._routes:
            crew.start("Alerts", partial(self._carry, route))

    @property
    def is_idle(self) -> bool:
        with self._lock:
            return all(route.outbox.is_empty for route in self._routes)

    def post(self, notices: list[Notice]) -> None:
        with self._lock:
            for route in self._routes:
                route.outbox.post(notices)

    def _carry(self, route: _Route, stop: threading.Event) -> None:
        failing = parting = False
        while not parting:
            parting = stop.wait(POLL_S)
            with self._lock:
                digest = route.outbox.due(time.monotonic(), parting=parting)
            if digest is None:
                continue
            title, body = self._compose(digest)
            sent = route.service.notify(
                body, title, apprise.NotifyType.WARNING, body_format=apprise.NotifyFormat.TEXT
            )
            with self._lock:
                if sent:
                    route.outbox.delivered(digest, time.monotonic())
                else:
                    route.outbox.failed(time.monotonic())
            if not sent and not failing:
                say(f"Alerts: {route.name} did not take the message. Trying again.")
            failing = not sent

    def _compose(self, digest: Digest) -> tuple[str, str]:
        _ = self._translate
        sources = {notice.source for notice in digest.notices}
        one_source = len(sources) == 1
        lines = [
            " ".join((text if one_source else f"{source}: {text}").split())[:_LONGEST_LINE]
            for source, text in digest.notices
        ]
        left_out = digest.left_out
        while len("\n".join(lines).encode()) > _LONGEST_BODY_BYTES:
            del lines[0]
            left_out += 1
        if left_out:
            lines.append(
                _("Earlier notices left out: {count}. See the page.").format(count=left_out)
            )
        return f"durarig: {sources.pop()}" if one_source else "durarig", "\n".join(lines)


def _routes_in(variable: str) -> Iterator[_Route]:
    addresses = os.environ.get(variable, "").split()
    if not addresses:
        raise InputError(f"alerts.to: the environment variable {variable} is not set")
    if len(addresses) > _MOST_ADDRESSES:
        raise InputError(f"{variable}: holds more than {_MOST_ADDRESSES} addresses")
    for number, address in enumerate(addresses, start=1):
        service = apprise.Apprise(asset=apprise.AppriseAsset(async_mode=False))
        name = f"address {number} of {variable}"
        if not service.add(address):
            raise InputError(
                f"{name} is not one that apprise knows, such as json://HOST/PATH or wecombot://KEY"
            )
        yield _Route(name, service, Outbox())
