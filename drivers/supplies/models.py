"""The built-in supplies. A campaign file may replace any entry of a table."""

from typing import Any

from pydantic import model_validator

from drivers.info import Abilities, DriverInfo
from drivers.supplies.commands import SupplyCommands
from drivers.supplies.supply import ScpiSupply


def _supply(**table: object) -> DriverInfo:
    class Commands(SupplyCommands):
        @model_validator(mode="before")
        @classmethod
        def _start_from_table(cls, given: Any) -> Any:
            return table | given if isinstance(given, dict) else given

    return DriverInfo(
        "supply",
        Commands,
        ScpiSupply,
        lambda commands: Abilities(kind=commands.kind, channels=commands.channels),
    )


# The makers' bit layouts are unknown or doubtful, so any bit counts as a trip.
_ANY_CONDITION = {"name": "protection", "query": "STAT:QUES:COND?"}

SCPI_SUPPLY = _supply()

ITECH_IT7300 = _supply(
    kind="ac",
    identity="IT73",
    remote=["SYST:REM"],
    setup=["RANG AUTO"],
    limit_voltage=["CONF:VOLT:MAX {volts}"],
    limit_current=["CONF:PROT:CURR:RMS {amps}"],
    trips=[_ANY_CONDITION],
    clear_trip=["PROT:CLE"],
)

CHROMA_61600 = _supply(
    kind="ac",
    identity="Chroma",
    remote=["SYST:REM"],
    setup=["VOLT:RANG HIGH"],
    set_voltage="VOLT:AC {volts}",
    get_voltage="VOLT:AC?",
    measure_voltage="MEAS:VOLT:ACDC?",
    measure_current="MEAS:CURR:AC?",
    limit_voltage=["VOLT:LIM:AC {volts}"],
    limit_current=["CURR:LIM {amps}"],
    trips=[_ANY_CONDITION],
)

GWINSTEK_ASR = _supply(
    kind="ac",
    identity="ASR",
    remote=[":SYST:COMM:RLST REMOTE"],
    setup=[":MODE 1", ":VOLT:RANG 1"],
    set_voltage=":VOLT {volts}",
    get_voltage=":VOLT?",
    set_frequency=":FREQ {hertz}",
    get_frequency=":FREQ?",
    output_on=":OUTP:STAT ON",
    output_off=":OUTP:STAT OFF",
    get_output=":OUTP:STAT?",
    measure_voltage=":MEAS:VOLT?",
    measure_current=":MEAS:CURR?",
    limit_voltage=[":VOLT:LIM:RMS {volts}"],
    limit_current=[":CURR:LIM:RMS {amps}"],
    trips=[_ANY_CONDITION, {"name": "warning", "query": ":STAT:WARN:COND?"}],
    clear_trip=[":OUTP:PROT:CLE"],
)

RIGOL_DP800 = _supply(
    kind="dc",
    channels=3,
    identity="RIGOL TECHNOLOGIES,DP",
    set_voltage=":SOUR{channel}:VOLT {volts}",
    get_voltage=":SOUR{channel}:VOLT?",
    output_on=":OUTP CH{channel},ON",
    output_off=":OUTP CH{channel},OFF",
    get_output=":OUTP? CH{channel}",
    measure_voltage=":MEAS:VOLT? CH{channel}",
    measure_current=":MEAS:CURR? CH{channel}",
    limit_voltage=[":OUTP:OVP:VAL CH{channel},{volts}", ":OUTP:OVP CH{channel},ON"],
    limit_current=[
        ":SOUR{channel}:CURR {amps}",
        ":OUTP:OCP:VAL CH{channel},{amps}",
        ":OUTP:OCP CH{channel},ON",
    ],
    trips=[
        {"name": "over-voltage", "query": ":OUTP:OVP:QUES? CH{channel}"},
        {"name": "over-current", "query": ":OUTP:OCP:QUES? CH{channel}"},
    ],
    # Not :SOUR:VOLT:PROT:CLE, which switches the output back on.
    clear_trip=[":OUTP:OVP:CLEAR CH{channel}", ":OUTP:OCP:CLEAR CH{channel}"],
)

KEYSIGHT_E36 = _supply(
    kind="dc",
    # A single-output model then refuses INST:NSEL, whereas with a default of 1 a triple-output
    # model would silently drive whichever channel its panel had selected.
    channels=3,
    identity="E36",
    select="INST:NSEL {channel}",
    limit_voltage=["VOLT:PROT {volts}", "VOLT:PROT:STAT ON"],
    limit_current=["CURR {amps}", "CURR:PROT:STAT ON"],
    trips=[
        {"name": "over-voltage", "query": "VOLT:PROT:TRIP?"},
        {"name": "over-current", "query": "CURR:PROT:TRIP?"},
    ],
    clear_trip=["VOLT:PROT:CLE", "CURR:PROT:CLE"],
)

SIGLENT_SPD = _supply(
    kind="dc",
    channels=2,  # the third cannot be read back
    pause_ms=100,
    identity="SPD",
    set_voltage="CH{channel}:VOLT {volts}",
    get_voltage="CH{channel}:VOLT?",
    output_on="OUTP CH{channel},ON",
    output_off="OUTP CH{channel},OFF",
    get_output="SYST:STAT?",
    output_bits=[4, 5],
    measure_voltage="MEAS:VOLT? CH{channel}",
    measure_current="MEAS:CURR? CH{channel}",
    limit_current=["CH{channel}:CURR {amps}"],
)
