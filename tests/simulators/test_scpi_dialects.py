"""Supplies and meters, against their makers' commands and what real clients send."""

import pytest

from simulators import Lab, Signal, UnitSpec
from tests.simulators.wire import Client, Clock, Wire, each_driver


def code(wire):
    return int(wire.say("SYST:ERR?").split(",")[0])


def obey(wire, *commands):
    for command in commands:
        assert (command, wire.say(command), code(wire)) == (command, "", 0)


def numbers(wire, *queries):
    return pytest.approx([float(wire.say(query)) for query in queries], rel=2e-3)


@pytest.mark.parametrize(
    ("driver", "begins"),
    [
        ("rigol-dp800", "RIGOL TECHNOLOGIES,DP832,"),
        ("keysight-e36", "Keysight"),
        ("siglent-spd", "Siglent Technologies,"),
        ("chroma-61600", "Chroma ATE 61600,"),
    ],
)
def test_identities(driver, begins):
    assert Wire(driver).say("*IDN?").startswith(begins)


@pytest.mark.parametrize(
    ("driver", "settings", "readings"),
    [
        (
            "rigol-dp800",
            "SYST:REMOTE|:INST:NSEL 1|:SOUR1:VOLT 12|:SOUR1:CURR 1|:OUTP:OVP:VAL CH1,13"
            "|:OUTP:OVP CH1,ON|:OUTP:OCP:VAL CH1,2|:OUTP:OCP CH1,ON|:OUTP CH1,ON|SYST:LOCAL",
            {":MEAS:VOLT? CH1": 12, ":MEAS:CURR? CH1": 0.2, ":MEAS:VOLT? CH2": 0},
        ),
        (
            "keysight-e36",
            "SYST:REM|INST:NSEL 1|VOLT 12|VOLT 5, (@2)|CURR 1|VOLT:PROT 13|VOLT:PROT:STAT ON"
            "|CURR:PROT 1.5|CURR:PROT:STAT ON|OUTP ON|SYST:LOC",
            {
                "MEAS:VOLT?": 12,
                "MEAS:CURR?": 0.2,
                "OUTP?": 1,
                "VOLT? (@2)": 5,
                "VOLT? MAX": 60,
                "STAT:QUES:INST:ISUM1:COND?": 2,
            },
        ),
        (
            "siglent-spd",
            "CH1:VOLT 12|CH1:CURR 1|OUTP CH1,ON",
            {"MEAS:VOLT? CH1": 12, "MEAS:CURR? CH1": 0.2, "MEAS:VOLT? CH2": 0},
        ),
        (
            "itech-it7300",
            "SYST:REM|RANG AUTO|RANG HIGH|CONF:VOLT:MAX 250|CONF:PROT:CURR:RMS 2.0"
            "|CONF:PROT:CURR:RMS:MODE IMMEDIATE|VOLT 220.0|FREQ 50.0|PROT:CLE|OUTP ON",
            {"MEAS:VOLT?": 220, "MEAS:CURR?": 0.2, "MEAS:POW?": 44, "STAT:QUES:COND?": 0},
        ),
        (
            "chroma-61600",
            "SYST:REM|VOLT:RANG HIGH|VOLT:LIM:AC 250.0|CURR:LIM 2.00|CURR:DEL 1|VOLT:AC 220.0"
            "|FREQ 50.00|OUTP:PROT:CLE|OUTP ON",
            {"MEAS:VOLT:ACDC?": 220, "MEAS:CURR:AC?": 0.2, "MEAS:POW:AC?": 44, "MEAS:FREQ?": 50},
        ),
        (
            "gwinstek-asr",
            ":SYST:COMM:RLST REMOTE|:MODE 1|:VOLT:RANG 1|:VOLT:LIM:RMS 250|:CURR:LIM:RMS 2"
            "|:VOLT 220.0|:FREQ 50.0|:OUTP:PROT:CLE|:OUTP:STAT ON",
            {
                ":MEAS:VOLT?": 220,
                ":MEAS:CURR?": 0.2,
                ":MEAS:POW?": 44,
                ":MEAS:FREQ?": 50,
                ":STAT:WARN:COND?": 0,
            },
        ),
    ],
    ids=lambda value: value if isinstance(value, str) and "|" not in value else "",
)
def test_the_documented_commands(driver, settings, readings):
    wire = Wire(driver)
    obey(wire, *settings.split("|"))
    assert list(readings.values()) == numbers(wire, *readings)


@pytest.mark.parametrize(
    "line",
    [
        b"VOLT 12\n",
        b"volt 12\r\n",
        b":SOURce:VOLTage:LEVel:IMMediate:AMPLitude +1.20000000E+01\n",
        b"  Sour:Volt\t12.0 \n",
        b"*CLS;CURR 1;VOLT 12;\n",
        b"SOUR:CURR 1;VOLT 12\n",
        b"VOLT:PROT 13;*WAI;:VOLT 12\n",
    ],
)
@pytest.mark.parametrize("driver", ["keysight-e36", "rigol-dp800"])
def test_every_spelling_of_a_command(driver, line):
    wire = Wire(driver)
    assert wire.send(line) == b""
    assert (float(wire.say("VOLT?")), code(wire)) == (12, 0)


def test_a_chain_goes_on_from_its_branch_and_has_one_reply():
    wire = Wire("keysight-e36")
    wire.start()
    volts, amps, done = wire.send(b"MEAS:VOLT?;CURR?;*OPC?\n").removesuffix(b"\n").split(b";")
    assert (float(volts), float(amps), int(done)) == pytest.approx((24, 0.2, 1), rel=1e-3)


@each_driver("supply", "meter")
def test_the_error_queue_is_bounded(driver):
    wire = Wire(driver)
    assert wire.send(b"NONSENSE\n" * 50) == b""
    assert [bool(code(wire)) for _ in range(21)] == [True] * 20 + [False]


def test_typical_errors():
    wire = Wire("keysight-e36")
    for command in ("VOLTA 5", "VOLT 999", "VOLT nan", "VOLT", "OUTP?X"):
        assert wire.say(command) == ""
    assert [wire.say("SYST:ERR?") for _ in range(6)] == [
        '-113,"Undefined header"',
        '-222,"Data out of range"',
        '-224,"Illegal parameter value"',
        '-109,"Missing parameter"',
        '-113,"Undefined header"',
        '+0,"No error"',
    ]


def test_it7300_as_seen_on_hardware():
    wire = Wire("itech-it7300")
    assert wire.say("VOLT 220.0;VOLT?") == "0.000"
    assert wire.say("SYST:ERR?") == "-200,Execution error"
    wire.say("SYST:REM;VOLTA 220")
    assert wire.say("SYST:ERR?") == "140,Wrong type of parameter"
    wire.say("VOLTA 220;SYST:CLE")
    obey(wire, "VOLT 220")
    wire.inject("restart")
    wire.reconnect()
    assert wire.say("VOLT 100;SYST:ERR?") == "-200,Execution error"


def test_chroma_wants_the_range_first_and_words_for_its_output():
    wire = Wire("chroma-61600")
    for command in ("VOLT:AC 220.0", "OUTP 1"):
        wire.say(command)
        assert code(wire) < 0
    obey(wire, "OUTP ON")
    wire.say("VOLT:RANG HIGH")
    assert code(wire) == -221


def test_a_voltage_ceiling_refuses_a_higher_setting():
    wire = Wire("itech-it7300")
    obey(wire, "SYST:REM", "CONF:VOLT:MAX 250")
    wire.say("VOLT 251")
    assert code(wire) == -222


def test_siglent_status_is_hexadecimal():
    wire = Wire("siglent-spd")
    obey(wire, "CH1:VOLT 12", "CH1:CURR 0.1", "OUTP CH1,ON", "OUTP CH2,ON")
    assert wire.say("SYST:STAT?") == "0x31"
    assert wire.say("SYST:ERR?") == "+0, No error"
    assert wire.send(b"OUTP? CH1\n") == b"\n"


def test_a_current_limit_pulls_the_voltage_down():
    wire = Wire("rigol-dp800")
    obey(wire, ":SOUR1:VOLT 4", ":SOUR1:CURR 0.1", ":OUTP CH1,ON")
    assert wire.say(":OUTP:MODE? CH1") == "CC"
    shown = [float(each) for each in wire.say(":MEAS:ALL? CH1").split(",")]
    assert shown == pytest.approx([2, 0.1, 0.2], rel=1e-3)


@pytest.mark.parametrize(
    ("clear", "powered"), [(":OUTP:OVP:CLEAR CH1", False), (":SOUR:VOLT:PROT:CLE", True)]
)
def test_only_one_of_rigols_clears_switches_on(clear, powered):
    wire = Wire("rigol-dp800")
    wire.start()
    obey(wire, ":OUTP:OVP:VAL CH1,13", ":OUTP:OVP CH1,ON", ":SOUR1:VOLT 12")
    assert wire.say(":OUTP:OVP:QUES? CH1;:OUTP:OCP:QUES? CH1;:OUTP? CH1") == "YES;NO;OFF"
    obey(wire, clear)
    assert (wire.say(":OUTP:OVP:QUES? CH1"), wire.powered) == ("NO", powered)


@pytest.mark.parametrize("off_first", [False, True])
def test_keysights_clear_restores_the_output(off_first):
    wire = Wire("keysight-e36")
    wire.start()
    obey(wire, "CURR 0.1", "CURR:PROT:STAT ON", "CURR 1")
    assert wire.say("CURR:PROT:TRIP?;:STAT:QUES:COND?;:OUTP?") == "1;2;1"
    assert not wire.powered
    obey(wire, *["OUTP OFF"] * off_first, "CURR:PROT:CLE")
    assert wire.powered != off_first


DESCRIBED = {
    "kind": "dc",
    "channels": 2,
    "identity": "HMP4040",
    "remote": "SYST:REM",
    "select": "INST:NSEL {channel}",
    "output_on": "OUTP:SEL 1;:OUTP:GEN 1",
    "limit_voltage": "VOLT:PROT {volts}",
    "watchdog": ["OUTP:PROT:WDOG:DEL {seconds}", "OUTP:PROT:WDOG ON"],
    "trips": [{"name": "protection", "query": "STAT:QUES:COND?", "mask": 48}],
    "clear_trip": "OUTP:PROT:CLE",
}


def described_and_on():
    wire = Wire("scpi-supply", DESCRIBED)
    obey(wire, "system:remote", "INST:NSEL 1", "VOLTage 12", "OUTP:SEL 1;:OUTP:GEN 1")
    return wire


def test_a_described_supply_has_just_the_commands_described():
    wire = described_and_on()
    assert "HMP4040" in wire.say("*IDN?")
    assert numbers(wire, "MEASure:VOLTage?", "INST:NSEL 2;MEAS:VOLT?") == [12, 0]
    wire.say("OUTP ON")
    assert code(wire) == -113
    obey(wire, "INST:NSEL 1", "VOLT:PROT 11")
    assert (wire.powered, wire.say("STAT:QUES:COND?")) == (False, "16")


def test_a_watchdog_bites_only_after_silence():
    wire = described_and_on()
    obey(wire, "OUTP:PROT:WDOG:DEL 60", "OUTP:PROT:WDOG ON")
    for _ in range(3):
        wire.wait(59)
        assert wire.say("STAT:QUES:COND?") == "0"
    resumed = Wire("scpi-supply", DESCRIBED)
    resumed.lab.restore(wire.lab.snapshot(), downtime_s=1000)
    wire.wait(1000)
    for each in (wire, resumed):
        assert each.lab.unit_truth("U").powered_s == 3 * 59 + 60
        assert each.say("STAT:QUES:COND?") == "16"


def test_the_scanner_reads_in_rising_channel_order():
    signals = {
        "case": Signal(23.125, 0, "meter", 101, "temperature"),
        "inlet": Signal(-19.85, 0, "meter", 102, "temperature"),
        "mains": Signal(221, 0, "meter", 103, "ac-voltage"),
    }
    meter = Client(Lab(Clock(), [UnitSpec("U", signals=signals)]).add("meter", "keysight-34970"))
    obey(meter, "CONF:TEMP TC,K,(@101,102)", "UNIT:TEMP C,(@101)", "ROUT:SCAN (@102,101)")
    obey(meter, "TEMP:TRAN:TC:CHEC ON,(@101)", "FORM:READ:CHAN OFF;TIME OFF;UNIT OFF;ALAR OFF")
    first, second = meter.say("READ?").split(",")
    assert (first[:6], first[11:], second[:6], second[11:]) == ("+2.312", "E+01", "-1.985", "E+01")
    assert numbers(meter, "MEAS:TEMP? TC,K,(@101)", "MEAS:TEMP? FRTD,85,(@104)") == [23.125, 23]
    obey(meter, "CONF:VOLT:AC 300,(@103)")
    assert numbers(meter, "READ?") == [221]
    obey(meter, "FORM:READ:UNIT ON;CHAN ON")
    assert meter.say("READ?").endswith(" VAC,103")
    obey(meter, "CONF:VOLT:DC 10,(@103)")
    assert meter.say("READ?") == "+0.00000000E+00"


def test_the_multimeter():
    wire = Wire("keysight-34461")
    obey(wire, 'FUNC "VOLT"')
    assert numbers(wire, "READ?", "MEAS:VOLT:DC?", "MEAS:VOLT:AC?") == [5, 5, 0]
