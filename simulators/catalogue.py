"""Which simulator answers which driver. Each is imported when it is first needed."""

from importlib import import_module

from simulators.instrument import Instrument

_SIMULATORS = {
    "espec": "chambers.espec.Espec",
    "weiss-simserv": "chambers.simserv.SimServ",
    "watlow-f4t": "chambers.watlow.WatlowF4t",
    "watlow-f4": "chambers.watlow.WatlowF4",
    "samwon-temi": "chambers.samwon.SamwonTemi",
    "cts": "chambers.cts.Cts",
    "modbus-chamber": "chambers.described.DescribedChamber",
    "itech-it7300": "supplies.ac.ItechIt7300",
    "chroma-61600": "supplies.ac.Chroma61600",
    "gwinstek-asr": "supplies.ac.GwInstekAsr",
    "rigol-dp800": "supplies.dc.RigolDp800",
    "keysight-e36": "supplies.dc.KeysightE36",
    "siglent-spd": "supplies.dc.SiglentSpd",
    "scpi-supply": "supplies.described.DescribedSupply",
    "keysight-34970": "meters.Keysight34970",
    "keysight-34461": "meters.Keysight34461",
    "modbus-relay": "relay_board.RelayBoard",
}


def simulator_names() -> tuple[str, ...]:
    """Return the names of the drivers that have a simulator."""
    return tuple(_SIMULATORS)


def fault_kinds(driver: str) -> frozenset[str]:
    """Return the kinds of fault that a driver's simulator can play."""
    return simulator_for(driver).fault_kinds


def simulator_for(driver: str) -> type[Instrument]:
    if driver not in _SIMULATORS:
        raise ValueError(
            f"There is no simulator for the driver {driver!r}. "
            f"These drivers have one: {', '.join(_SIMULATORS)}."
        )
    module, _, name = _SIMULATORS[driver].rpartition(".")
    simulator: type[Instrument] = getattr(import_module(f"simulators.{module}"), name)
    return simulator
