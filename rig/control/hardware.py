"""A campaign's instruments, each at its station."""

import asyncio
from typing import Any

from drivers import Limits, driver_info
from rig.campaign.wiring import Wiring, options_of
from rig.control.chamber_station import ChamberStation
from rig.control.climate import Climate
from rig.control.meter_station import MeterStation
from rig.control.power import Power
from rig.control.power_stations import SupplyStation, SwitchStation
from rig.control.recorder import Recorder
from rig.control.station import Station

_SHORTEST_WATCHDOG_S = 180.0  # the instruments are polled at least once a minute


class Hardware:
    def __init__(self, recorder: Recorder) -> None:
        campaign = recorder.ledger.campaign
        self.wiring = wiring = Wiring(campaign)
        lowest_c, highest_c = campaign.limits.temperature or (None, None)
        watchdog_s = max(_SHORTEST_WATCHDOG_S, campaign.tolerances.unseen / 1000)
        probe = campaign.limits.probe
        limits = Limits(
            lowest_c, highest_c, campaign.limits.voltage, campaign.limits.current, watchdog_s
        )

        def parts(name: str) -> tuple[str, Any, Limits, Recorder]:
            section = campaign.instruments[name]
            link = recorder.world.link(name)
            driver = driver_info(section.driver).create(link, options_of(section))
            return name, driver, limits, recorder

        def numbers(terminals: list[Any], name: str) -> list[int]:
            return sorted({t.number for t in terminals if t and t.instrument == name})

        chamber = ChamberStation(*parts(*wiring.named("chamber")))
        self.supplies = {
            name: SupplyStation(*parts(name), channels)
            for name in wiring.supplies
            if (channels := numbers(wiring.outputs, name))
        }
        switches = [
            SwitchStation(*parts(name), relays)
            for name in wiring.named("switch")
            if (relays := numbers(wiring.relays, name))
        ]
        self.meters = {
            name: MeterStation(*parts(name), next(iter(numbers([probe], name)), None))
            for name in wiring.named("meter")
        }
        self.probe = self.meters[probe.instrument] if probe else None
        self.climate = Climate(chamber, campaign, recorder.journal.last_sample)
        self.power = Power(recorder.ledger, wiring, list(self.supplies.values()), switches)
        # Without any one of these, the rig cannot vouch for the conditions.
        self.essential: list[Station[Any, Any]] = [*switches, *self.supplies.values(), chamber]
        self.stations: list[Station[Any, Any]] = [*self.essential, *self.meters.values()]

    def demand_safe_state(self) -> None:
        self.power.switch_off()
        self.climate.stop()

    async def make_safe(self) -> list[str]:
        """With the stations' tasks ended, return the steps of the safe state that failed."""
        results = await asyncio.gather(*(station.make_safe() for station in self.stations))
        return [step for failed in results for step in failed]
