"""DC supplies: Rigol DP800, Keysight E36xx and Siglent SPD3303X."""

from typing import ClassVar

from simulators.model.output import OVER_CURRENT, OVER_VOLTAGE
from simulators.scpi import REMOTE_COMMANDS, Call, Commands, Handler
from simulators.supplies import commands as c
from simulators.supplies.supply import Supply

_LEVEL = "[:LEVel][:IMMediate][:AMPLitude]"
_YES_NO = ("NO", "YES")


def _regulation(supply: Supply, channel: int) -> str:
    if not supply.world.outputs[supply.name, channel].voltage_v:
        return "0"
    return "1" if supply.is_limiting(channel) else "2"


def _protection(source: str, replies: tuple[str, str]) -> Commands:
    return {
        **c.level_v(f"{source}VOLTage:PROTection[:LEVel]", "trip_v"),
        **c.level_a(f"{source}CURRent:PROTection[:LEVel]", "trip_a"),
        **c.flag(f"{source}VOLTage:PROTection:STATe", "trip_v_on", replies),
        **c.flag(f"{source}CURRent:PROTection:STATe", "trip_a_on", replies),
        "STATus:QUEStionable:INSTrument:ISUMmary#:CONDition?": c.query(_regulation),
    }


def _rigol_mode(supply: Supply, channel: int) -> str:
    return "CC" if supply.is_limiting(channel) else "CV"


def _rigol_all(supply: Supply, channel: int) -> str:
    return ",".join(supply.measure(channel, each) for each in ("volts", "amps", "watts"))


def _clears_and_switches_on(cause: str) -> Handler:
    def clear(supply: Supply, channel: int, call: Call) -> None:
        on = supply.settings[f"on{channel}"] or supply.trip_of(channel) == cause
        supply.clear_trip(channel, cause, on=on)

    return c.action(clear)


class RigolDp800(Supply):
    identity = "RIGOL TECHNOLOGIES,DP832,SIM{},00.01.16"
    error_format = '{},"{}"'
    channel_count = 3
    number_format = ".4f"
    commands: ClassVar[Commands] = {
        **REMOTE_COMMANDS,
        **c.selection("INSTrument:NSELect"),
        **c.selection("INSTrument[:SELect]", "CH"),
        **c.voltage(f"[SOURce#:]VOLTage{_LEVEL}"),
        **c.level_a(f"[SOURce#:]CURRent{_LEVEL}", "limit_a"),
        **c.output("OUTPut[:STATe]", c.WORDS),
        **c.level_v("OUTPut:OVP:VALue", "trip_v"),
        **c.level_a("OUTPut:OCP:VALue", "trip_a"),
        **c.flag("OUTPut:OVP[:STATe]", "trip_v_on", c.WORDS),
        **c.flag("OUTPut:OCP[:STATe]", "trip_a_on", c.WORDS),
        **_protection("[SOURce#:]", c.WORDS),
        "OUTPut:OVP:QUEStion?": c.tripped(OVER_VOLTAGE, _YES_NO),
        "OUTPut:OCP:QUEStion?": c.tripped(OVER_CURRENT, _YES_NO),
        "OUTPut:OVP:CLEAR": c.clears(OVER_VOLTAGE),
        "OUTPut:OCP:CLEAR": c.clears(OVER_CURRENT),
        "[SOURce#:]VOLTage:PROTection:CLEar": _clears_and_switches_on(OVER_VOLTAGE),
        "[SOURce#:]CURRent:PROTection:CLEar": _clears_and_switches_on(OVER_CURRENT),
        "OUTPut:MODE?": c.query(_rigol_mode),
        "MEASure[:VOLTage][:DC]?": c.measures("volts"),
        "MEASure:CURRent[:DC]?": c.measures("amps"),
        "MEASure:ALL[:DC]?": c.query(_rigol_all),
    }


class KeysightE36(Supply):
    identity = "Keysight Technologies,E36313A,SIM{},2.1.0-1.0.4-1.12"
    channel_count = 3
    number_format = "+.8E"
    clear_restores_output = True
    commands: ClassVar[Commands] = {
        **REMOTE_COMMANDS,
        **c.selection("INSTrument:NSELect"),
        **c.selection("INSTrument[:SELect]", "CH"),
        **c.voltage(f"[SOURce:]VOLTage{_LEVEL}"),
        **c.level_a(f"[SOURce:]CURRent{_LEVEL}", "limit_a"),
        **c.output("OUTPut[:STATe]"),
        **_protection("[SOURce:]", c.DIGITS),
        "[SOURce:]VOLTage:PROTection:TRIPped?": c.tripped(OVER_VOLTAGE),
        "[SOURce:]CURRent:PROTection:TRIPped?": c.tripped(OVER_CURRENT),
        "[SOURce:]VOLTage:PROTection:CLEar": c.clears(OVER_VOLTAGE),
        "[SOURce:]CURRent:PROTection:CLEar": c.clears(OVER_CURRENT),
        "STATus:QUEStionable:CONDition?": c.condition({OVER_VOLTAGE: 1, OVER_CURRENT: 2}),
        "MEASure[:SCALar][:VOLTage][:DC]?": c.measures("volts"),
        "MEASure[:SCALar]:CURRent[:DC]?": c.measures("amps"),
    }

    def apply(self) -> None:
        """As on the E36100, the protection also trips on reaching the current limit."""
        super().apply()
        for channel in self.channels:
            if self.settings[f"trip_a_on{channel}"]:
                output = self.world.outputs[self.name, channel]
                output.trip_a = min(output.trip_a, output.limit_a)


def _siglent_status(supply: Supply, call: Call) -> str:
    bits = 0
    for index, channel in enumerate(supply.channels):
        bits |= supply.is_limiting(channel) << index | supply.get(channel, "on") << (4 + index)
    return f"0x{bits:X}"


class SiglentSpd(Supply):
    """The two programmable channels. There is no trip status: a trip only switches them off."""

    identity = "Siglent Technologies,SPD3303X,SIM{},1.01.01.02.07R2,V3.0"
    error_format = "{:+d}, {}"
    fault_kinds = Supply.fault_kinds - {"trip-restores-output"}
    channel_count = 2
    commands: ClassVar[Commands] = {
        **c.selection("INSTrument[:SELect]", "CH"),
        **c.voltage("[SOURce:][CH#:]VOLTage"),
        **c.level_a("[SOURce:][CH#:]CURRent", "limit_a"),
        "OUTPut": c.output("OUTPut")["OUTPut"],
        "SYSTem:STATus?": _siglent_status,
        "MEASure:VOLTage?": c.measures("volts"),
        "MEASure:CURRent?": c.measures("amps"),
    }

    def switch(self, channel: int, on: bool) -> None:
        if on:
            self.clear_trip(channel, on=True)
        else:
            super().switch(channel, on)

    def refuse(self, call: Call) -> str | None:
        return "" if call.word().endswith("?") else super().refuse(call)
