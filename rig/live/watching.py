"""Starts the page, the publisher and the alerts beside a rig. Each is imported only if wanted."""

import os
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import TYPE_CHECKING

from rig.campaign.publishing import ALERTS_VARIABLE
from rig.campaign.schema import Campaign
from rig.live.crew import Crew, say, wait_for_interrupt
from rig.live.page.token import operator_token
from rig.live.vantage import Inside, Outside
from rig.live.web.address import listen
from rig.log.reader import LogReader

if TYPE_CHECKING:
    from rig.live.alerts.courier import Courier
    from rig.live.alerts.sentry import Sentry


class Watchers:
    def __init__(self, inside: Inside, sentry: "Sentry | None") -> None:
        self._inside, self._sentry = inside, sentry

    def fault(self, text: str) -> None:
        """Tell everybody that the log cannot be written, which the log itself cannot."""
        self._inside.fault = text
        if self._sentry is not None:
            self._sentry.report_fault(text)


def check_options(
    campaign: Campaign, *, serve: str | None, mqtt: str | None, simulated: bool = False
) -> None:
    """Raise the InputError that `watching` would, before there is a log to leave behind."""
    if serve is not None:
        operator_token()
        listen(serve).close()
    if (url := _broker_url(campaign, mqtt, simulated)) is not None:
        from rig.live.mqtt.access import access_to

        access_to(url)
    _courier(campaign, simulated)


@contextmanager
def watching(
    log: Path, campaign: Campaign, *, serve: str | None, mqtt: str | None
) -> Iterator[Watchers]:
    with LogReader(log) as reader:
        simulated = reader.started.origin == "simulated"
        inside = Inside(reader.head().seq)
    sentry = page_url = None
    with ExitStack() as stack:
        if courier := _courier(campaign, simulated):
            from rig.live.alerts.sentry import Sentry

            sentry = Sentry(log, campaign, inside, courier)
            stack.callback(sentry.save_place)
            # The couriers leave last, with whatever the sentry's last look has found.
            courier.start(stack.enter_context(Crew()))
        crew = stack.enter_context(Crew())
        if serve is not None:
            from rig.live.page.app import start_page

            page_url = start_page(crew, serve, log, inside)
        if (url := _broker_url(campaign, mqtt, simulated)) is not None:
            from rig.live.mqtt.publisher import Publisher

            Publisher(url, log, inside, campaign.mqtt.rig, page_url).start(crew)
        elif campaign.mqtt.url:
            say("MQTT: a rehearsal publishes only with --mqtt.")
        if sentry is not None:
            crew.start("Alerts", sentry.watch)
        try:
            yield Watchers(inside, sentry)
        finally:
            inside.ended = True


def serve_log(log: Path, serve: str) -> None:
    """Show any log, with no actions, until Ctrl+C."""
    from rig.live.page.app import start_page

    with Crew() as crew:
        start_page(crew, serve, log, Outside())
        wait_for_interrupt()


def _broker_url(campaign: Campaign, mqtt: str | None, simulated: bool) -> str | None:
    return mqtt if mqtt is not None or simulated else campaign.mqtt.url


def _courier(campaign: Campaign, simulated: bool) -> "Courier | None":
    alerts = campaign.alerts
    wanted = alerts.to or os.environ.get(ALERTS_VARIABLE, "").strip()
    if not wanted or (simulated and not alerts.rehearsals):
        return None
    from rig.live.alerts.courier import Courier

    return Courier(alerts.to or (ALERTS_VARIABLE,), alerts.language)
