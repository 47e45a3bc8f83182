"""AC sources: ITECH IT7300, Chroma 61600 and GW Instek ASR-3000."""

from collections.abc import Mapping
from typing import Any, ClassVar

from simulators.model.output import OVER_CURRENT, OVER_VOLTAGE
from simulators.scpi import REMOTE_COMMANDS, SETTINGS_CONFLICT, Call, Commands, ScpiError
from simulators.supplies import commands as c
from simulators.supplies.supply import Supply

_LEVEL = "[:LEVel][:IMMediate][:AMPLitude]"
_CONDITION = "STATus:QUEStionable:CONDition?"


class AcSource(Supply):
    """Each starts in its low range, where 220 V is an error."""

    highest_v = 300.0
    highest_a = 30.0
    low_range: ClassVar[str]

    def highest_setting_v(self, channel: int) -> float:
        share = 0.5 if self.settings[f"range{channel}"] == self.low_range else 1.0
        return min(self.highest_v * share, super().highest_setting_v(channel))


def _range(header: str, choices: Mapping[str, str]) -> Commands:
    def write(supply: Supply, channel: int, call: Call) -> None:
        wanted = call.choice(choices)
        if supply.settings[f"on{channel}"] and wanted != supply.settings[f"range{channel}"]:
            raise ScpiError(*SETTINGS_CONFLICT)
        supply.set(channel, range=wanted)

    return {**c.choice(header, "range", choices), header: c.action(write)}


_MEASURED_HERTZ = c.query(lambda supply, channel: f"{supply.settings[f'hertz{channel}']:.2f}")


class ItechIt7300(AcSource):
    identity = "ITECH Ltd.,IT7321,SIM{},1.08-1.05"
    error_format = "{},{}"
    unknown_command = (140, "Wrong type of parameter")
    needs_remote = True
    low_range = "LOW"  # which it does not have: AUTO chooses by itself
    defaults: ClassVar[Mapping[str, Any]] = {"range": "AUTO", "trip_a_on": True, "mode": "DELAY"}
    commands: ClassVar[Commands] = {
        **REMOTE_COMMANDS,
        **c.voltage(f"[SOURce:]VOLTage{_LEVEL}"),
        **c.frequency("[SOURce:]FREQuency[:IMMediate]"),
        **_range("[SOURce:]RANGe", {"AUTO": "AUTO", "HIGH": "HIGH"}),
        **c.output("[SOURce:]OUTPut[:STATe]"),
        **c.level_v("CONFig:VOLTage:MAXimum", "ceiling_v"),
        **c.level_a("CONFig:PROTect:CURRent:RMS", "trip_a"),
        **c.choice(
            "CONFig:PROTect:CURRent:RMS:MODE",
            "mode",
            {"IMM": "IMMEDIATE", "IMMEDIATE": "IMMEDIATE", "DEL": "DELAY", "DELAY": "DELAY"},
        ),
        "MEASure[:SCALar]:VOLTage[:AC]?": c.measures("volts"),
        "MEASure[:SCALar]:CURRent[:AC]?": c.measures("amps"),
        "MEASure[:SCALar]:POWer[:AC]?": c.measures("watts"),
        _CONDITION: c.condition({OVER_CURRENT: 1, OVER_VOLTAGE: 4}),
        "[OUTPut:]PROTection:CLEar": c.clears(),
        "SYSTem:CLEar": Supply.clear_errors,
    }


def _chroma_output(supply: Supply, channel: int, call: Call) -> None:
    supply.switch(channel, call.choice({"ON": True, "OFF": False}))


class Chroma61600(AcSource):
    identity = "Chroma ATE 61600,{},1.00,1.01,1.02"
    error_format = '{},"{}"'
    low_range = "LOW"
    defaults: ClassVar[Mapping[str, Any]] = {"range": "LOW", "trip_a_on": True, "delay_s": 0.0}
    commands: ClassVar[Commands] = {
        **REMOTE_COMMANDS,
        **c.voltage(f"[SOURce:]VOLTage{_LEVEL}:AC"),
        **c.frequency("[SOURce:]FREQuency"),
        **_range("[SOURce:]VOLTage:RANGe", {"LOW": "LOW", "HIGH": "HIGH"}),
        **c.output("OUTPut[:STATe]", c.WORDS),
        "OUTPut[:STATe]": c.action(_chroma_output),
        **c.level_v("[SOURce:]VOLTage:LIMit:AC", "ceiling_v"),
        **c.level_a("[SOURce:]CURRent:LIMit", "trip_a"),
        **c.number("[SOURce:]CURRent:DELay", "delay_s", lambda supply, channel: 5.0),
        **{
            f"{verb}[:SCALar]:{keywords}?": handler
            for verb in ("MEASure", "FETCh")
            for keywords, handler in {
                "VOLTage:ACDC": c.measures("volts"),
                "CURRent:AC": c.measures("amps"),
                "POWer:AC[:REAL]": c.measures("watts"),
                "FREQuency": _MEASURED_HERTZ,
            }.items()
        },
        # The bits are not documented: any but 0 will do.
        _CONDITION: c.condition({OVER_CURRENT: 64, OVER_VOLTAGE: 256}),
        "OUTPut:PROTection:CLEar": c.clears(),
    }


def _remote_state(supply: Supply, call: Call) -> None:
    states = {"REM": True, "REMOTE": True, "LOC": False, "LOCAL": False}
    supply.store({"remote": call.choice(states)})


class GwInstekAsr(AcSource):
    identity = "GW-INSTEK,ASR-3200,SIM{},1.12"
    highest_v = 350.0
    number_format = "+.4f"
    low_range = "0"
    defaults: ClassVar[Mapping[str, Any]] = {"range": "0", "mode": "0"}
    commands: ClassVar[Commands] = {
        "SYSTem:COMMunicate:RLSTate": _remote_state,
        **c.choice("[SOURce:]MODE", "mode", {digit: digit for digit in "012"}),
        **c.voltage(f"[SOURce:]VOLTage{_LEVEL}"),
        **c.frequency("[SOURce:]FREQuency[:IMMediate]"),
        **_range("[SOURce:]VOLTage:RANGe", {digit: digit for digit in "012"}),
        **c.output("OUTPut[:STATe]"),
        **c.level_v("[SOURce:]VOLTage:LIMit:RMS", "ceiling_v"),
        **c.level_a("[SOURce:]CURRent:LIMit:RMS[:AMPLitude]", "limit_a"),
        "MEASure[:SCALar]:VOLTage[:RMS]?": c.measures("volts"),
        "MEASure[:SCALar]:CURRent[:RMS]?": c.measures("amps"),
        "MEASure[:SCALar]:POWer[:AC][:REAL]?": c.measures("watts"),
        "MEASure[:SCALar]:FREQuency?": _MEASURED_HERTZ,
        # The bits are not documented: any but 0 will do.
        _CONDITION: c.condition({OVER_VOLTAGE: 1, OVER_CURRENT: 2}),
        "STATus:WARNing:CONDition?": c.condition({OVER_VOLTAGE: 1, OVER_CURRENT: 2}),
        "OUTPut:PROTection:CLEar": c.clears(),
    }
