"""The drivers against the makers' documented bytes, with no simulator in between."""

import asyncio
from contextlib import asynccontextmanager

import pytest

from drivers import ChamberReading, Limits, MemoryLink, RefusedError, SupplyReading
from drivers.modbus import Modbus, ModbusOptions, _with_crc
from tests.drivers.bench import Row, Script, virtual

hexes = bytes.fromhex


@asynccontextmanager
async def conversation(*exchanges, serial=False, opened=True):
    """Yield a link on which exactly these requests must come, in this order."""
    pending = list(exchanges)

    def answer(request):
        expected, reply = pending.pop(0)
        assert request == expected
        return reply

    link = MemoryLink(Script(answer).connect, serial)
    if opened:
        await link.open()
    yield link
    assert not pending


def lines(*exchanges, ending="\n", reply_ending=None, opened=True):
    return conversation(
        *(
            (
                (request + ending).replace("¶", "\xb6").encode("latin-1"),
                (reply and reply + (reply_ending or ending)).encode("latin-1"),
            )
            for request, reply in exchanges
        ),
        opened=opened,
    )


def frames(*exchanges, serial=False):
    return conversation(*((hexes(ask), hexes(reply)) for ask, reply in exchanges), serial=serial)


def espec(*exchanges, opened=True):
    return lines(*exchanges, ending="\r\n", opened=opened)


def echoed(command):
    return command, f"OK:{command}"


@virtual
async def test_espec_session():
    async with espec(
        ("TYPE?", "T,T,S2,160.0"),
        ("ROM?", "P3ARCCN 30.00STD"),
        ("TEMP?", "-19.8,-20.0,100.0,-40.0"),
        echoed("TEMP,H105.0"),
        ("TEMP?", "-19.8,-20.0,105.0,-40.0"),
        echoed("TEMP,L-45.0"),
        ("TEMP?", "-19.8,-20.0,105.0,-45.0"),
        echoed("TEMP,S-20.0"),
        ("TEMP?", "-19.8,-20.0,105.0,-45.0"),
        echoed("HUMI,S93"),
        ("HUMI?", "45,50,100,0"),
        ("HUMI?", "45,93,100,0"),
        echoed("HUMI,SOFF"),
        ("HUMI?", "45,OFF,100,0"),
        echoed("MODE,CONSTANT"),
        ("MODE?", "CONSTANT"),
        ("MODE,STANDBY", "NA:CHB NOT READY"),
        ("MODE?", "RUN"),
        echoed("PRGM,END,STANDBY"),
        ("MODE?", "STANDBY"),
        opened=False,
    ) as link:
        chamber = Row("espec").create(link)
        assert await chamber.connect() == "ESPEC T,T,S2,160.0 P3ARCCN 30.00STD"
        await chamber.prepare(Limits(-45, 105))
        await chamber.set_temperature(-20)
        await chamber.set_humidity(93)
        await chamber.set_humidity(None)
        await chamber.start()
        await chamber.stop()


@pytest.mark.parametrize(
    ("exchanges", "reading"),
    [
        ([("MON?", "24.1,100,CONSTANT,0")], (24.1, 100, True)),
        ([("MON?", "24.1,,CONSTANT,0")], (24.1, None, True)),
        ([("MON?", "-0.5,OFF,0")], (-0.5, None, False)),
        (
            [("MON?", "24.1,45,RUN,2"), ("ALARM?", "2,1,7")],
            (24.1, 45, True, ("alarm 1", "alarm 7")),
        ),
    ],
)
@virtual
async def test_espec_summary(exchanges, reading):
    async with espec(*exchanges) as link:
        assert await Row("espec").create(link).read() == ChamberReading(*reading)


@pytest.mark.parametrize("echo", ["OK:1,temp,s85.0", "OK :1,TEMP,S85.0"])
@virtual
async def test_espec_on_rs485(echo):
    async with espec(("1,TEMP,S85.0", echo), ("1,TEMP?", "23.0,85.0,105.0,-45.0")) as link:
        await Row("espec", {"bus_address": 1}).create(link).set_temperature(85)


@pytest.mark.parametrize(
    ("refusal", "cause"),
    [
        ("CMD ERR", "has the command"),
        ("CMD_ERR", "has the command"),
        ("COMMAND ERR", "has the command"),
        ("PARA ERR", "PARA ERR"),
        ("DATA OUT OF RANGE", "high and low limits"),
        ("PROTECT ON", "locked at the panel"),
        ("INVALID REQ", "does not have"),
        ("CONT NOT READY-1", "does not have"),
        ("DATA NOT READY", "DATA NOT READY"),
        ("CHB NOT READY", "cannot act"),
        ("ADDR ERR", "bus_address"),
    ],
)
@virtual
async def test_espec_refusals(refusal, cause):
    async with espec(("TEMP,S40.0", f"NA:{refusal}")) as link:
        with pytest.raises(RefusedError, match=cause):
            await Row("espec").create(link).set_temperature(40)


@pytest.mark.parametrize("reply_ending", ["\r\n", "\r"])
@virtual
async def test_simserv_session(reply_ending):
    async with lines(
        ("10012¶1", "1¶1"),
        ("11018¶1", "1¶2"),
        ("99997¶1¶1", "1¶LabEvent T/210/70/5"),
        ("99997¶1¶3", "1¶58226"),
        ("11001¶1¶2¶93.0", "1"),
        ("11002¶1¶2", "1¶93.0"),
        ("14001¶1¶3¶1", "1"),
        ("14003¶1¶3", "1¶1"),
        ("14001¶1¶1¶1", "1"),
        ("10012¶1", "1¶3"),
        ("10012¶1", "1¶11"),
        ("11004¶1¶1", "1¶-19.8"),
        ("11004¶1¶2", "1¶92.5"),
        ("17002¶1", "1¶2"),
        ("17009¶1¶1", "1¶0"),
        ("17009¶1¶2", "1¶1"),
        ("17007¶1¶2", "1¶Übertemperatur"),
        ("19015¶1", "1"),
        ("14001¶1¶1¶0", "1"),
        ("10012¶1", "1¶1"),
        ending="\r",
        reply_ending=reply_ending,
        opened=False,
    ) as link:
        chamber = Row("weiss-simserv", {"humidity_output": 3}).create(link)
        assert await chamber.connect() == "LabEvent T/210/70/5, S/N 58226"
        await chamber.set_humidity(93)
        await chamber.start()
        assert await chamber.read() == ChamberReading(-19.8, 92.5, True, ("Übertemperatur",))
        await chamber.stop()


@virtual
async def test_simserv_setpoint():
    async with conversation(
        (hexes("31 31 30 30 31 B6 31 B6 31 B6 2D 32 30 2E 30 0D"), hexes("31 0D 0A")),
        (b"11002\xb61\xb61\r", b"1\xb6-20.0\r\n"),
    ) as link:
        await Row("weiss-simserv").create(link).set_temperature(-20)


@pytest.mark.parametrize("refusal", [*map(str, range(-13, 0)), "1¶read failed"])
@virtual
async def test_simserv_refusals(refusal):
    async with lines(("10012¶1", refusal), ending="\r") as link:
        with pytest.raises(RefusedError, match="10012"):
            await Row("weiss-simserv").create(link).read()


@virtual
async def test_f4t_frames():
    async with frames(
        ("00 01 00 00 00 06 01 03 6B C2 00 02", "00 01 00 00 00 07 01 03 04 00 00 41 B8"),
        (
            "00 02 00 00 00 0B 01 10 0A DE 00 02 04 00 00 C1 A4",
            "00 02 00 00 00 06 01 10 0A DE 00 02",
        ),
        ("00 03 00 00 00 06 01 03 0A DE 00 02", "00 03 00 00 00 07 01 03 04 00 00 C1 A4"),
        ("00 04 00 00 00 06 01 06 40 D2 00 3F", "00 04 00 00 00 06 01 06 40 D2 00 3F"),
        ("00 05 00 00 00 06 01 03 40 D2 00 01", "00 05 00 00 00 05 01 03 02 00 3F"),
    ) as link:
        f4t = Row("watlow-f4t").create(link)
        assert await f4t._read_value(f4t._map.temperature) == 23
        await f4t._write_value(f4t._map.temperature_setpoint, -20.5)
        await f4t._switch(f4t._map.run, True, "event 1")


def rtu(*messages):
    return tuple(_with_crc(hexes(message)).hex() for message in messages)


@virtual
async def test_f4_frames():
    one_decimal = rtu("01 03 02 5E 00 01", "01 03 02 00 01")
    async with frames(
        rtu("01 03 00 65 00 01", "01 03 02 00 00"),
        ("01 03 00 64 00 01 C5 D5", "01 03 02 FF 38 F8 66"),
        one_decimal,
        one_decimal,
        ("01 06 01 2C FF 38 09 DD", "01 06 01 2C FF 38 09 DD"),
        rtu("01 03 01 2C 00 01", "01 03 02 FF 38"),
        ("01 10 01 2C 00 01 02 FF 38 F1 1E", "01 10 01 2C 00 01 C1 FC"),
        ("01 06 01 2C FF 38 09 DD", "01 86 02 C3 A1"),
        ("01 06 01 2C FF 38 09 DD", "01 86 03 02 61"),
    ) as link:
        f4 = Row("watlow-f4").create(link)
        assert await f4._read_value(f4._map.temperature) == -20
        await f4._write_value(f4._map.temperature_setpoint, -20)
        await f4._bus.write_words(300, hexes("FF 38"), function=16)
        for cause in ("no such address", "out of range"):
            with pytest.raises(RefusedError, match=cause):
                await f4._bus.write_words(300, hexes("FF 38"))


@virtual
async def test_samwon_frames():
    exchanges = [
        ("01AMI38", "01AMI,OK,TEMI-2000  V00-R001D"),
        ("01RSD,02,0001C5", "01RSD,OK,01F4,012C19"),
        ("01RRD,04,0001,0002,0005,000697", "01RRD,OK,FF3A,FF38,01C2,00004C"),
        ("01WSD,02,0102,01F4,0320C4", "01WSD,OK15"),
        ("01WRD,01,0102,FF38ED", "01WRD,OK14"),
        ("01WRD,01,0104,0001B9", "01WRD,OK14"),
        ("01WRD,01,0101,0001B6", "01WRD,OK14"),
        ("01WRD,01,0101,0004B9", "01NG0258"),
    ]
    framed = [(f"\x02{request}", f"\x02{reply}") for request, reply in exchanges]
    async with lines(*framed, ending="\r\n", opened=False) as link:
        temi = Row("samwon-temi").create(link)
        assert await temi.connect() == "TEMI-2000 V00-R00"
        assert await temi._ask("RSD", ",02,0001") == b",01F4,012C"
        assert await temi._read(1, 2, 5, 6) == [-198, -200, 450, 0]
        assert await temi._ask("WSD", ",02,0102,01F4,0320") == b""
        await temi._write(102, -200)
        await temi._write(104, 1)
        await temi._write(101, 1)
        with pytest.raises(RefusedError, match="no such register"):
            await temi.stop()


@virtual
async def test_samwon_modbus_frames():
    async with frames(
        ("01 03 00 00 00 02 C4 0B", "01 03 04 01 ED 00 6C 6B D7"),
        ("01 10 00 65 00 02 04 00 64 00 C8 75 F1", *rtu("01 10 00 65 00 02")),
    ) as link:
        bus = Modbus(link, ModbusOptions(), on_network="rtu")
        assert await bus.read_words(0, 2) == (493).to_bytes(2) + (108).to_bytes(2)
        await bus.write_words(101, (100).to_bytes(2) + (200).to_bytes(2))


@virtual
async def test_cts_frames():
    read = ("02 81 C1 B0 F0 03", "02 81 C1 B0 A0 AD B1 B4 AE B5 A0 AD B2 B0 AE B0 F2 03")
    async with frames(
        read,
        ("02 81 E1 B0 A0 AD B2 B0 AE B0 C1 03", "02 81 E1 E0 03"),
        read,
        ("02 81 F3 B1 A0 B1 D2 03", "02 81 F3 B1 C3 03"),
        ("02 81 D3 D2 03", "02 81 D3 B1 B0 B1 B1 B0 B0 B0 B0 B0 E3 03"),
        serial=True,
    ) as link:
        cts = Row("cts").create(link)
        assert await cts._analog(0) == (-14.5, -20)
        await cts.set_temperature(-20)
        await cts.start()


@pytest.mark.parametrize(
    ("status", "alarms"),
    [("S101100000", ()), ("S10110000\x01", ()), ("S11110000c", ("fault 0x63",))],
)
@virtual
async def test_cts_over_ethernet(status, alarms):
    async with lines(
        ("a1 093.0", "a"),
        ("A1", "A1 045.0 093.0"),
        ("A0", "A0 -14.5 -20.0"),
        ("A1", "A1 045.0 093.0"),
        ("S", status),
        ("s1 0", "s1"),
        ("S", "S001100000"),
        ending="",
    ) as link:
        cts = Row("cts", {"humidity_off": 0}).create(link)
        await cts.set_humidity(93)
        assert await cts.read() == ChamberReading(-14.5, 45, True, alarms)
        await cts.stop()


# Each supply's settings, in order, from connecting to clearing a trip; then its reading.
SUPPLIES = {
    "itech-it7300": (
        "ITECH Ltd., IT7321, 0123, 1.08",
        "SYST:REM|RANG AUTO|CONF:VOLT:MAX 250.0|CONF:PROT:CURR:RMS 2.00|FREQ 50.0|VOLT 220.0"
        "|OUTP ON|SYST:REM|OUTP OFF|PROT:CLE|SYST:REM|OUTP OFF",
        {"MEAS:VOLT?": "12.000", "MEAS:CURR?": "0.5", "STAT:QUES:COND?": "1"},
    ),
    "chroma-61600": (
        "Chroma ATE 61600,123456,1.00,1.01,1.02",
        "SYST:REM|VOLT:RANG HIGH|VOLT:LIM:AC 250.0|CURR:LIM 2.00|FREQ 50.0|VOLT:AC 220.0|OUTP ON"
        "|SYST:REM|OUTP OFF",
        {"MEAS:VOLT:ACDC?": "12.0", "MEAS:CURR:AC?": "0.50", "STAT:QUES:COND?": "511"},
    ),
    "gwinstek-asr": (
        "GW-INSTEK,ASR-3200,1,1.12",
        ":SYST:COMM:RLST REMOTE|:MODE 1|:VOLT:RANG 1|:VOLT:LIM:RMS 250.0|:CURR:LIM:RMS 2.00"
        "|:FREQ 50.0|:VOLT 220.0|:OUTP:STAT ON|:SYST:COMM:RLST REMOTE|:OUTP:STAT OFF"
        "|:OUTP:PROT:CLE|:SYST:COMM:RLST REMOTE|:OUTP:STAT OFF",
        {":MEAS:VOLT?": "+12.0", ":MEAS:CURR?": "+0.5", "STAT:QUES:COND?": "+0"}
        | {":STAT:WARN:COND?": "+2"},
    ),
    "rigol-dp800": (
        "RIGOL TECHNOLOGIES,DP832,DP8C1,00.01.16",
        ":OUTP:OVP:VAL CH1,13.000|:OUTP:OVP CH1,ON|:SOUR1:CURR 2.00|:OUTP:OCP:VAL CH1,2.00"
        "|:OUTP:OCP CH1,ON|:SOUR1:VOLT 12.000|:OUTP CH1,ON|:OUTP CH1,OFF|:OUTP:OVP:CLEAR CH1"
        "|:OUTP:OCP:CLEAR CH1|:OUTP CH1,OFF",
        {":MEAS:VOLT? CH1": "12.0000", ":MEAS:CURR? CH1": "0.5000"}
        | {":OUTP:OVP:QUES? CH1": "NO", ":OUTP:OCP:QUES? CH1": "YES"},
    ),
    "keysight-e36": (
        "Keysight Technologies,E36313A,MY1,2.1",
        "VOLT:PROT 13.000|VOLT:PROT:STAT ON|CURR 2.00|CURR:PROT:STAT ON|VOLT 12.000|OUTP ON"
        "|OUTP OFF|VOLT:PROT:CLE|CURR:PROT:CLE|OUTP OFF",
        {"MEAS:VOLT?": "+1.20000000E+01", "MEAS:CURR?": "+5.00000000E-01"}
        | {"VOLT:PROT:TRIP?": "1", "CURR:PROT:TRIP?": "0"},
    ),
    "siglent-spd": (
        "Siglent Technologies,SPD3303X,SPD3X1,1.01,V3.0",
        "CH1:CURR 2.00|CH1:VOLT 12.000|OUTP CH1,ON|OUTP CH1,OFF",
        {"MEAS:VOLT? CH1": "12.00", "MEAS:CURR? CH1": "0.50"},
    ),
}


@pytest.mark.parametrize(
    "no_error", ['0,"No error"', '+0,"No error"', "0 No Error", "+0, No error"]
)
@pytest.mark.parametrize("name", SUPPLIES)
@virtual
async def test_supply_commands(name, no_error):
    identity, expected, readings = SUPPLIES[name]
    replies, settings = {"*IDN?": identity, "SYST:ERR?": no_error, **readings}, []

    def answer(request):
        line = request.decode().removesuffix("\n")
        header, _, value = line.partition(" ")
        if not header.endswith("?"):
            settings.append(line)
            replies[f"{header}?"] = value.rpartition(",")[2]
            return b""
        if line == "SYST:STAT?":  # hexadecimal, and channel 2 is on throughout
            return b"0x30\n" if replies.get("OUTP?") == "ON" else b"0x20\n"
        return f"{replies.get(line) or replies.get(header, '0')}\n".encode()

    row = Row(name, {"channels": 1})
    supply = row.create(MemoryLink(Script(answer).connect, serial=False))
    highest_v, volts = (250, 220) if row.abilities.kind == "ac" else (13, 12)
    assert await supply.connect() == identity
    await supply.prepare(Limits(highest_v=highest_v, highest_a=2))
    await supply.set_voltage(1, volts, 50)
    await supply.set_output(1, True)
    reading = await supply.read(1)
    assert reading == SupplyReading(12, 0.5, reading.trips)
    assert len(reading.trips) == (name != "siglent-spd")
    await supply.clear_trip(1)
    assert settings == expected.split("|")


@pytest.mark.parametrize(
    ("entry", "cause"),
    [
        ('-113,"Undefined header"', "does not know the command"),
        ('-222,"Data out of range"', "outside its range"),
        ("-200,Execution error", "local control"),
        ("140,Wrong type of parameter", "140"),
    ],
)
@virtual
async def test_scpi_errors(entry, cause):
    empty = ("SYST:ERR?", '0,"No error"')
    async with lines(empty, ("SYST:REM", ""), ("SYST:ERR?", entry), empty) as link:
        with pytest.raises(RefusedError, match=cause):
            await Row("itech-it7300").create(link).prepare(Limits())


@virtual
async def test_an_error_queue_that_never_empties_is_given_up():
    far = Script(lambda request: b'-350,"Queue overflow"\n' * request.endswith(b"?\n"))
    link = MemoryLink(far.connect, serial=False)
    await link.open()
    with pytest.raises(RefusedError, match="overflow"):
        await asyncio.wait_for(Row("itech-it7300").create(link).prepare(Limits()), 1)
    assert len(far.requests) < 200


READINGS = [
    ("+2.31250000E+01", 23.125),
    ("-1.98500000E+01", -19.85),
    ("+9.90000000E+37", None),
    ("-9.90000000E+37", None),
    ("9.91E+37", None),
]


@pytest.mark.parametrize(("reply", "value"), READINGS)
@virtual
async def test_meter_readings(reply, value):
    set_up = ["CONF:TEMP TC,K,", "UNIT:TEMP C,", "TEMP:TRAN:TC:CHEC ON,", "ROUT:SCAN "]
    exchanges = [
        exchange
        for command in set_up
        for exchange in ((f"{command}(@101)", ""), ("SYST:ERR?", '+0,"No error"'))
    ]
    async with lines(*exchanges, ("READ?", reply), ("MEAS:VOLT:DC?", reply)) as link:
        assert await Row("keysight-34970").create(link).measure("temperature", 101) == value
        assert await Row("keysight-34461").create(link).measure("dc-voltage", None) == value


@virtual
async def test_relay_frames():
    on, off, read_one = "01 05 00 00 FF 00 8C 3A", "01 05 00 00 00 00 CD CA", "01 01 00 00 00 01"
    async with frames(
        (on, on),
        rtu(read_one, "01 01 01 01"),
        (off, off),
        rtu(read_one, "01 01 01 00"),
        ("01 01 00 00 00 08 3D CC", "01 01 01 41 91 B8"),
        (on, "01 85 03 02 91"),
    ) as link:
        relays = Row("modbus-relay").create(link)
        await relays.set_relay(1, True)
        await relays.set_relay(1, False)
        assert await relays.closed(range(1, 9)) == [1, 7]
        with pytest.raises(RefusedError, match="exception 3"):
            await relays.set_relay(1, True)


@pytest.mark.parametrize("frame", ["01 05 00 FF 00 00 FD FA", "01 05 02 00 00 07 8D B0"])
def test_the_checksum_of_relay_frames_that_the_driver_never_sends(frame):
    assert _with_crc(hexes(frame)[:-2]) == hexes(frame)
