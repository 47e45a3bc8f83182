"""Which instrument does what for which unit."""

from functools import cached_property
from typing import Any

from drivers import Abilities, Role, driver_info
from rig.campaign.fields import Terminal
from rig.campaign.schema import Campaign, InstrumentSection


def options_of(section: InstrumentSection) -> Any:
    return driver_info(section.driver).options.model_validate(section.options)


class Wiring:
    """For a campaign whose drivers and options are sound. Lists are by the units' positions."""

    def __init__(self, campaign: Campaign) -> None:
        self._instruments = campaign.instruments
        self.supplies = self.named("supply")
        only = Terminal(self.supplies[0], 1) if len(self.supplies) == 1 else None
        self.relays = [unit.relay for unit in campaign.units]
        self.outputs = [unit.supply or only for unit in campaign.units]

    def named(self, role: Role) -> list[str]:
        sections = self._instruments.items()
        return [name for name, section in sections if driver_info(section.driver).role == role]

    def abilities(self, name: str) -> Abilities:
        section = self._instruments[name]
        return driver_info(section.driver).abilities(options_of(section))

    @cached_property
    def distinct_outputs(self) -> list[Terminal]:
        return sorted({output for output in self.outputs if output})

    def has_own_output(self, position: int) -> bool:
        output = self.outputs[position]
        return output is not None and self.outputs.count(output) == 1

    def has_own_switch(self, position: int) -> bool:
        return self.relays[position] is not None or self.has_own_output(position)
