"""The chambers, against the bytes in their makers' manuals and in other people's drivers."""

import pytest

from simulators.chambers import chamber
from tests.simulators.wire import H, Wire, mbap, pc_link, rtu, simserv


@pytest.fixture(autouse=True)
def quiet_sensors(monkeypatch):
    monkeypatch.setattr(chamber, "_NOISE_C", 0.0)
    monkeypatch.setattr(chamber, "_NOISE_PCT", 0.0)


def hold(wire, celsius, percent=45.0):
    """Put the air at a state, whatever the setpoints."""
    air = wire.instrument.world.air
    lag = type(air.temperature_c)
    air.temperature_c = lag(0, celsius, celsius, 1, 1)
    air.humidity_pct = lag(0, percent, percent, 1, 1)


def test_espec_examples():
    wire = Wire("espec")
    for write in ("TEMP,H105.0", "TEMP,L-45.0", "TEMP,S-20.0", "HUMI,H100", "HUMI,L0", "HUMI,S50"):
        assert wire.send(f"{write}\r\n".encode()) == f"OK:{write}\r\n".encode()
    assert wire.say("MODE,CONSTANT") == "OK:MODE,CONSTANT"
    assert wire.say("TYPE?") == "T,T,S2,160.0"
    assert wire.say("ROM?").startswith("P3")
    hold(wire, 24.1, 100)
    assert wire.send(b"MON?\r\n") == b"24.1,100,CONSTANT,0\r\n"
    hold(wire, -19.8, 45)
    assert wire.say("TEMP?") == "-19.8,-20.0,105.0,-45.0"
    assert wire.say("HUMI?") == "45,50,100,0"
    assert wire.say("HUMI,SOFF") == "OK:HUMI,SOFF"
    assert wire.say("HUMI?") == "45,OFF,100,0"
    assert wire.say("ALARM?") == "0"


def test_espec_without_humidity():
    wire = Wire("espec")
    wire.inject("dry-chamber")
    wire.start()
    hold(wire, 24.1)
    assert wire.say("MON?") == "24.1,,CONSTANT,0"
    assert wire.say("TYPE?") == "T,S2,160.0"
    assert wire.say("HUMI,S93") == wire.say("HUMI?") == "NA:INVALID REQ"


@pytest.mark.parametrize(
    ("write", "query", "shown"),
    [
        ("TEMP, S40.0", "TEMP?", "23.0,40.0,160.0,-75.0"),
        ("TEMP, H 90.0", "TEMP?", "23.0,23.0,90.0,-75.0"),
        ("TEMP, S23.0 H105.0 L-45.0", "TEMP?", "23.0,23.0,105.0,-45.0"),
        ("1,temp,s85.0", "1,TEMP?", "23.0,85.0,160.0,-75.0"),
        ("HUMI,S93", "HUMI?", "45,93,100,0"),
        ("HUMI,S93.0", "HUMI?", "45,93,100,0"),
        ("MODE,STANDBY", "MODE?", "STANDBY"),
        ("MODE,OFF", "MODE?", "OFF"),
        ("POWER,OFF", "MODE?", "OFF"),
        ("POWER,ON", "MODE?,DETAIL", "CONSTANT"),
    ],
)
def test_espec_echoes_a_write_as_it_came(write, query, shown):
    wire = Wire("espec")
    assert wire.say(write) == f"OK:{write}"
    assert wire.say(query) == shown


def test_espec_native_ramp():
    wire = Wire("espec")
    assert wire.say("RUN PRGM, TEMP23.0 TIME1:30 GOTEMP85.0 HUMI50 GOHUMI85").startswith("OK:")
    wire.wait(45 * 60)
    assert wire.air_c == pytest.approx(54.0)
    assert (wire.say("MODE?"), wire.say("MODE?,DETAIL")) == ("RUN", "RMT RUN")
    assert wire.say("PRGM,END,STANDBY") == "OK:PRGM,END,STANDBY"
    assert wire.lab.is_safe()


@pytest.mark.parametrize(
    ("request_", "refusal"),
    [
        ("*IDN?", "NA:CMD ERR"),
        ("TEMP,", "NA:PARA ERR"),
        ("TEMP,Snan", "NA:PARA ERR"),
        ("TEMP,S61.0", "NA:DATA OUT OF RANGE"),
        ("TEMP,H20.0", "NA:DATA OUT OF RANGE"),
        ("TEMP,L-80.0", "NA:DATA OUT OF RANGE"),
        ("2,MON?", "NA:ADDR ERR"),
    ],
)
def test_espec_refusals(request_, refusal):
    wire = Wire("espec")
    wire.say("TEMP,H60.0")
    assert wire.say(request_) == refusal
    assert wire.say("TEMP?") == "23.0,23.0,60.0,-75.0"


def test_espec_on_a_shared_line_answers_only_its_address():
    wire = Wire("espec", {"bus_address": 3}, serial=True)
    assert (wire.say("1,MODE?"), wire.say("3,MODE?")) == ("", "STANDBY")


def ask(wire, text):
    return wire.send(simserv(text)).decode("latin-1").removesuffix("\r\n")


def test_simserv_examples():
    wire = Wire("weiss-simserv")
    assert wire.send(H("31 31 30 30 31 B6 31 B6 31 B6 2D 32 30 2E 30 0D")) == H("31 0D 0A")
    for write in ("11001¶1¶2¶93.0", "14001¶1¶1¶1", "11068¶1¶1¶3.0", "11072¶1¶1¶2.0", "19015¶1"):
        assert ask(wire, write) == "1"
    hold(wire, -19.8)
    replies = {
        "99997¶1¶1": "1¶LabEvent T/210/70/5",
        "10012¶1": "1¶3",
        "10012¶1¶1": "1¶3",
        "¶10012¶1": "1¶3",
        "11018¶1": "1¶2",
        "11004¶1¶1": "1¶-19.8",
        "11002¶1¶1": "1¶-20.0",
        "11002¶1¶2": "1¶93.0",
        "14003¶1¶1": "1¶1",
        "14003¶1¶2": "1¶0",
        "14007¶1": "1¶99",
        "14010¶1¶1": "1¶Output 2",
        "11026¶1¶1": "1¶Temperature",
        "11023¶1¶1": "1¶°C",
        "11007¶1¶1": "1¶-75.0",
        "11009¶1¶1": "1¶160.0",
        "11066¶1¶1": "1¶3.0",
        "11070¶1¶1": "1¶2.0",
        "17002¶1": "1¶1",
        "17009¶1¶1": "1¶0",
        "": "-1",
        "10012": "-2",
        "10012¶0": "-3",
        "10012¶2": "-4",
        "12345¶1": "-5",
        "11001¶1¶1": "-6",
        "11004¶1¶3": "-8",
        "11001¶1¶1¶500": "-9",
        "17007¶1¶2": "-10",
    }
    assert {request: ask(wire, request) for request in replies} == replies
    assert ask(wire, "14001¶1¶1¶0") == "1"
    assert ask(wire, "10012¶1") == "1¶1"


def test_simserv_does_not_understand_utf_8():
    assert Wire("weiss-simserv").send("10012¶1\r".encode()) == b"-5\r\n"


def test_simserv_without_humidity():
    wire = Wire("weiss-simserv")
    wire.inject("dry-chamber")
    assert (ask(wire, "11018¶1"), ask(wire, "11001¶1¶2¶93.0")) == ("1¶1", "-8")


def test_simserv_acknowledging_resets_an_alarm():
    wire = Wire("weiss-simserv")
    wire.inject("trip")
    assert [ask(wire, each) for each in ("10012¶1", "17009¶1¶1", "17005¶1¶1")] == [
        "1¶9",
        "1¶1",
        "1¶1",
    ]
    assert (ask(wire, "17012¶1"), ask(wire, "10012¶1")) == ("1", "1¶1")


def words(wire, register, count=1):
    """Read over whichever Modbus framing the simulator has, and return the data in hex."""
    request = f"01 03 {register:04X} {count:04X}"
    if wire.instrument.speaks_tcp:
        return wire.send(mbap(request))[9:].hex().upper()
    return wire.send(rtu(request))[3:-2].hex().upper()


def test_f4t_examples():
    wire = Wire("watlow-f4t")
    assert wire.send(H("00 01 00 00 00 06 01 03 6B C2 00 02")) == H(
        "00 01 00 00 00 07 01 03 04 00 00 41 B8"
    )
    assert wire.send(H("00 02 00 00 00 0B 01 10 0A DE 00 02 04 00 00 C1 A4")) == H(
        "00 02 00 00 00 06 01 10 0A DE 00 02"
    )
    event_on = H("00 03 00 00 00 06 01 06 40 D2 00 3F")
    assert wire.send(event_on) == event_on
    wire.wait(7200)
    assert wire.air_c == pytest.approx(-20.5)
    assert words(wire, 0, 2) == "007C0000"
    assert (words(wire, 6730), words(wire, 1328)) == ("000F", "001E")


def test_f4t_run_key_toggles():
    wire = Wire("watlow-f4t", {"run_key": True})
    states = []
    for _ in range(3):
        wire.send(mbap(f"01 06 {6850:04X} {1457:04X}"))
        states.append(int(words(wire, 33718), 16))
    assert states == [63, 62, 63]


def test_f4t_in_fahrenheit():
    wire = Wire("watlow-f4t")
    wire.inject("fahrenheit")
    assert (words(wire, 6730), words(wire, 27586, 2)) == ("001E", "CCCD4292")  # 30; 73.4
    wire.start()
    wire.wait(7200)
    assert wire.air_c == pytest.approx(4.44, abs=0.01)  # 40 °F


def test_f4t_with_swapped_words():
    wire = Wire("watlow-f4t")
    wire.inject("swapped-words")
    assert (words(wire, 0, 2), words(wire, 27586, 2)) == ("0000007C", "41B80000")


def test_f4t_trip_shows_in_an_alarm_and_a_limit_card():
    wire = Wire("watlow-f4t", {"alarm_numbers": [2], "limit_slots": [3]})
    wire.inject("trip")
    alarm_1, alarm_2, limit = (int(words(wire, each), 16) for each in (1356, 1456, 11370))
    assert (alarm_1, limit) == (61, 28)
    assert alarm_2 not in (61, 88, 12)


def test_f4_examples():
    wire = Wire("watlow-f4", serial=True)
    write = H("01 06 01 2C FF 38 09 DD")
    assert wire.send(write) == write
    assert wire.send(H("01 10 01 2C 00 01 02 FF 38 F1 1E")) == H("01 10 01 2C 00 01 C1 FC")
    wire.send(rtu("01 06 07D0 0001"))
    wire.wait(7200)
    assert wire.send(H("01 03 00 64 00 01 C5 D5")) == H("01 03 02 FF 38 F8 66")
    assert wire.send(H("01 03 00 64 00 01 C5 D6")) == b""
    assert wire.send(rtu("01 06 002D 0001")) == H("01 86 02 C3 A1")
    assert wire.send(rtu("01 06 012C 2EE0")) == H("01 86 03 02 61")
    assert words(wire, 45) == "0000"


@pytest.mark.parametrize(
    ("fault", "shown"),
    [
        ("other-decimals", {606: 0, 100: 23}),
        ("fahrenheit", {901: 0, 100: 734}),
        ("overload", {101: 1}),
    ],
)
def test_f4_set_up_otherwise(fault, shown):
    wire = Wire("watlow-f4", serial=True)
    usual = {606: 1, 901: 1, 100: 230, 101: 0}
    wire.inject(fault, 10)
    for expected in (usual | shown, usual):
        assert {register: int(words(wire, register), 16) for register in usual} == expected
        wire.wait(10)


def exchange(wire, text):
    reply = wire.send(b"\x02" + text.encode() + b"\r\n")
    assert reply[:1] + reply[-2:] == b"\x02\r\n"
    return reply[1:-2].decode()


def test_samwon_examples():
    wire = Wire("samwon-temi")
    assert exchange(wire, "01AMI38") == "01AMI,OK,TEMI-2000  V00-R001D"
    assert exchange(wire, "01WRD,01,0102,FF38ED") == "01WRD,OK14"
    hold(wire, -19.8)
    assert exchange(wire, "01RRD,04,0001,0002,0005,000697") == "01RRD,OK,FF3A,FF38,01C2,00004C"
    wire.send(pc_link("01WRD,01,0102,012C"))
    hold(wire, 50.0)
    assert exchange(wire, "01RSD,02,0001C5") == "01RSD,OK,01F4,012C19"
    assert exchange(wire, "01WSD,02,0102,01F4,0320C4") == "01WSD,OK15"
    assert exchange(wire, "01WRD,01,0104,0001B9") == "01WRD,OK14"
    assert exchange(wire, "01WRD,01,0101,0001B6") == "01WRD,OK14"
    wire.wait(7200)
    air = wire.lab.air_truth()
    assert (air.temperature_c, air.humidity_pct) == pytest.approx((50, 80))
    assert exchange(wire, "01WRD,01,0101,0004B9") == "01WRD,OK14"
    assert wire.lab.is_safe()
    assert wire.send(pc_link("01RSD,01,9999")) == b"\x0201NG0258\r\n"


def test_samwon_refusals():
    wire = Wire("samwon-temi")
    for request, code in {"01XYZ": 1, "01WRD,01,0102,FFZZ": 4, "01RRD,02,0001": 8}.items():
        assert wire.send(pc_link(request)) == pc_link(f"01NG{code:02d}")
    assert wire.send(b"\x0201AMI39\r\n") == pc_link("01NG11")
    assert wire.send(pc_link("02AMI")) == b""


def test_samwon_without_checksum():
    assert exchange(Wire("samwon-temi", {"checksum": False}), "01RSD,01,0001") == "01RSD,OK,00E6"


def test_samwon_modbus_examples():
    wire = Wire("samwon-temi", {"framing": "rtu"})
    wire.send(rtu("01 06 0065 006C"))
    hold(wire, 49.3)
    assert wire.send(H("01 03 00 00 00 02 C4 0B")) == H("01 03 04 01 ED 00 6C 6B D7")
    assert wire.send(H("01 10 00 65 00 02 04 00 64 00 C8 75 F1")) == rtu("01 10 0065 0002")
    assert (words(wire, 1), words(wire, 5)) == ("0064", "00C8")


def test_the_temp_and_temi_maps_collide():
    temi, temp = Wire("samwon-temi"), Wire("samwon-temi")
    temi.start()
    temi.send(pc_link("01WRD,01,0102,0004"))  # a TEMP's "stop"
    temp.inject("wrong-family")
    assert "TEMP" in exchange(temp, "01AMI38")
    temp.send(pc_link("01WRD,01,0102,0001"))  # a TEMI's "0.1 °C"
    temp.send(pc_link("01WRD,01,0104,0190"))
    temi.wait(7200)
    temp.wait(7200)
    assert (temi.air_c, temp.air_c) == pytest.approx((0.4, 40))


@pytest.mark.parametrize(
    ("fault", "register", "word"),
    [("other-decimals", 1, 2300), ("trip", 13, 1), ("overload", 20, 1)],
)
def test_samwon_faults_show_in_registers(fault, register, word):
    wire = Wire("samwon-temi")
    wire.inject(fault)
    assert wire.send(pc_link(f"01RSD,01,{register:04d}")) == pc_link(f"01RSD,OK,{word:04X}")


def test_cts_examples():
    wire = Wire("cts", serial=True)
    assert wire.send(H("02 81 E1 B0 A0 AD B2 B0 AE B0 C1 03")) == H("02 81 E1 E0 03")
    assert wire.send(H("02 81 F3 B1 A0 B1 D2 03")) == H("02 81 F3 B1 C3 03")
    hold(wire, -14.5)
    assert wire.send(H("02 81 C1 B0 F0 03")) == H(
        "02 81 C1 B0 A0 AD B1 B4 AE B5 A0 AD B2 B0 AE B0 F2 03"
    )
    assert wire.send(H("02 81 C1 B0 F1 03")) == b""


def test_cts_over_ethernet():
    wire = Wire("cts")
    writes = {b"u1 001.0": b"u", b"d1 999.9": b"d", b"a0 053.0": b"a", b"a1 093.0": b"a"}
    assert {request: wire.send(request) for request in writes} == writes
    assert wire.send(b"s1 1") == b"s1"
    assert wire.send(b"S") == b"S101100000"
    assert wire.send(b"O") == b"O10110000"
    assert wire.send(b"U1") == b"U1 001.0 999.9"
    wire.wait(1200)
    assert (wire.send(b"A0"), wire.send(b"A1")) == (b"A0 043.0 053.0", b"A1 093.0 093.0")
    wire.inject("trip")
    assert wire.send(b"S") == b"S111100001"
    assert wire.send(b"s1 0") == b"s1"
    assert wire.lab.is_safe()


DESCRIBED = {
    "word_order": "low-first",
    "temperature": {"register": 100, "type": "float32", "fault_register": 105},
    "temperature_setpoint": {"register": 102, "decimals_register": 103},
    "run": {"register": 110, "on": 1, "off": 4, "state_register": 111, "state_on": 2},
    "alarms": [
        {"name": "door", "register": 120, "mask": 4},
        {"name": "water", "register": 121, "active": [7]},
    ],
    "expect": [{"register": 130, "value": 15}],
    "identity": [140],
}


def test_a_described_chamber_has_just_the_registers_described():
    wire = Wire("modbus-chamber", DESCRIBED)
    assert words(wire, 100, 4) == "000041B800E60001"
    assert [words(wire, each) for each in (105, 111, 120, 121)] == ["0000"] * 4
    assert words(wire, 130) == "000F"
    assert wire.send(mbap("01 03 0000 0001")) == mbap("01 83 02")
    assert wire.send(mbap("01 06 006E 0002")) == mbap("01 86 03")
    wire.send(mbap("01 06 0066 FF38") + mbap("01 06 006E 0001"))
    wire.wait(7200)
    assert (wire.air_c, words(wire, 111)) == (pytest.approx(-20), "0002")


@pytest.mark.parametrize(
    ("fault", "register", "shown"),
    [
        ("trip", 120, "00040000"),
        ("overload", 105, "0001"),
        ("swapped-words", 100, "41B80000"),
        ("other-decimals", 102, "00170000"),
    ],
)
def test_a_described_chamber_shows_faults_in_its_own_registers(fault, register, shown):
    wire = Wire("modbus-chamber", DESCRIBED)
    wire.inject(fault)
    assert words(wire, register, len(shown) // 4) == shown


def test_a_described_chamber_has_an_identity_that_an_impostor_lacks():
    wire = Wire("modbus-chamber", DESCRIBED)
    own = words(wire, 140)
    wire.inject("impostor")
    wire.reconnect()
    assert words(wire, 140) != own
