"""Drivers by name: the built-in ones, then those that other packages announce."""

from difflib import get_close_matches
from importlib import import_module
from typing import TYPE_CHECKING

from drivers.info import DriverInfo

if TYPE_CHECKING:
    from importlib.metadata import EntryPoints

_BUILT_IN = {
    "espec": "chambers.espec:ESPEC",
    "weiss-simserv": "chambers.simserv:WEISS_SIMSERV",
    "watlow-f4t": "chambers.watlow:WATLOW_F4T",
    "watlow-f4": "chambers.watlow:WATLOW_F4",
    "samwon-temi": "chambers.samwon:SAMWON_TEMI",
    "cts": "chambers.cts:CTS",
    "modbus-chamber": "chambers.modbus:MODBUS_CHAMBER",
    "itech-it7300": "supplies.models:ITECH_IT7300",
    "chroma-61600": "supplies.models:CHROMA_61600",
    "gwinstek-asr": "supplies.models:GWINSTEK_ASR",
    "rigol-dp800": "supplies.models:RIGOL_DP800",
    "keysight-e36": "supplies.models:KEYSIGHT_E36",
    "siglent-spd": "supplies.models:SIGLENT_SPD",
    "scpi-supply": "supplies.models:SCPI_SUPPLY",
    "keysight-34970": "meters:KEYSIGHT_34970",
    "keysight-34461": "meters:KEYSIGHT_34461",
    "modbus-relay": "relays:MODBUS_RELAY",
}


def driver_names() -> list[str]:
    return [*_BUILT_IN, *sorted(_plugins().names - _BUILT_IN.keys())]


def driver_info(name: str) -> DriverInfo:
    """Return the driver of that name, or raise ValueError with the likely fix."""
    if name not in _BUILT_IN:
        return _plugin_info(name)
    module, _, attribute = _BUILT_IN[name].partition(":")
    info: DriverInfo = getattr(import_module(f"drivers.{module}"), attribute)
    return info


def _plugins() -> "EntryPoints":
    from importlib.metadata import entry_points

    return entry_points(group="durarig.drivers")


def _plugin_info(name: str) -> DriverInfo:
    plugins = _plugins()
    if name not in plugins.names:
        names = driver_names()
        near = get_close_matches(name.lower(), names, n=1)
        fix = f'did you mean "{near[0]}"?' if near else f"use one of {', '.join(names)}"
        raise ValueError(f'there is no driver "{name}": {fix}')
    source = plugins[name].value
    try:
        info = plugins[name].load()
    except Exception as error:
        raise ValueError(f'driver "{name}" ({source}) cannot be loaded: {error!r}') from error
    if not isinstance(info, DriverInfo):
        raise ValueError(f'driver "{name}" ({source}) is not a drivers.DriverInfo')
    return info
