"""A client that speaks raw bytes to a simulator, on a clock that the test moves."""

from typing import NamedTuple

import pytest

from simulators import Fault, Lab, Signal, UnitSpec, fault_kinds

H = bytes.fromhex


def rtu(text):
    """Append the Modbus CRC by polynomial division, not by the simulators' shift register."""
    body = H(text)
    bits = int("".join(f"{byte:08b}"[::-1] for byte in body), 2) << 16
    bits ^= 0xFFFF << (8 * len(body))
    while bits.bit_length() > 16:
        bits ^= 0x18005 << (bits.bit_length() - 17)
    return body + int(f"{bits:016b}"[::-1], 2).to_bytes(2, "little")


def mbap(text):
    return H("00 01 00 00") + len(H(text)).to_bytes(2) + H(text)


def pc_link(text):
    return b"\x02%s%02X\r\n" % (text.encode(), sum(text.encode()) % 256)


def simserv(text):
    return text.replace("¶", "\xb6").encode("latin-1") + b"\r"


class Dialect(NamedTuple):
    role: str
    poll: bytes  # has a reply, and changes nothing
    start: bytes = b""  # runs the chamber at 40 °C, gives 24 V, or closes relay 1
    state: bytes = b""  # its reply shows whether `start` was obeyed
    identify: bytes = b""


def _supply(poll, start, state="OUTP?"):
    return Dialect("supply", *(f"{line}\n".encode() for line in (poll, start, state, "*IDN?")))


DIALECTS = {
    "espec": Dialect(
        "chamber", b"MON?\r\n", b"TEMP,S40.0\r\nMODE,CONSTANT\r\n", b"MODE?\r\n", b"TYPE?\r\n"
    ),
    "weiss-simserv": Dialect(
        "chamber",
        simserv("11004¶1¶1"),
        simserv("11001¶1¶1¶40.0") + simserv("14001¶1¶1¶1"),
        simserv("10012¶1"),
        simserv("99997¶1¶3"),
    ),
    "watlow-f4t": Dialect(
        "chamber",
        mbap("01 03 6BC2 0002"),
        mbap("01 10 0ADE 0002 04 0000 4220") + mbap("01 06 40D2 003F"),
        mbap("01 03 40D2 0001"),
        mbap("01 03 000C 0002"),
    ),
    "watlow-f4": Dialect(
        "chamber",
        rtu("01 03 0064 0001"),
        rtu("01 06 012C 0190") + rtu("01 06 07D0 0001"),
        rtu("01 03 07D0 0001"),
    ),
    "samwon-temi": Dialect(
        "chamber",
        pc_link("01RSD,01,0001"),
        pc_link("01WRD,02,0102,0190,0101,0001"),
        pc_link("01RSD,01,0010"),
        pc_link("01AMI"),
    ),
    "cts": Dialect("chamber", b"A0", b"a0 040.0s1 1", b"S"),
    "modbus-chamber": Dialect(
        "chamber",
        mbap("01 03 0000 0001"),
        mbap("01 10 0001 0002 04 0190 0001"),
        mbap("01 03 0002 0001"),
    ),
    "itech-it7300": _supply("MEAS:VOLT?", "SYST:REM;VOLT 24;OUTP ON"),
    "chroma-61600": _supply("MEAS:VOLT:ACDC?", "VOLT:AC 24;:OUTP ON"),
    "gwinstek-asr": _supply(":MEAS:VOLT?", ":VOLT 24;:OUTP:STAT ON"),
    "rigol-dp800": _supply(":MEAS:VOLT? CH1", ":SOUR1:VOLT 24;:OUTP CH1,ON", ":OUTP? CH1"),
    "keysight-e36": _supply("MEAS:VOLT?", "VOLT 24;OUTP ON"),
    "siglent-spd": _supply("MEAS:VOLT? CH1", "CH1:VOLT 24\nOUTP CH1,ON", "SYST:STAT?"),
    "scpi-supply": _supply("MEAS:VOLT?", "VOLT 24;OUTP ON"),
    "keysight-34970": Dialect("meter", b"MEAS:VOLT:DC? (@101)\n", identify=b"*IDN?\n"),
    "keysight-34461": Dialect("meter", b"MEAS:VOLT:DC?\n", identify=b"*IDN?\n"),
    "modbus-relay": Dialect(
        "switch", rtu("01 01 0000 0008"), rtu("01 05 0000 FF00"), rtu("01 01 0000 0008")
    ),
}


def each_driver(*roles, fault=None):
    names = [
        name
        for name, dialect in DIALECTS.items()
        if (not roles or dialect.role in roles) and (not fault or fault in fault_kinds(name))
    ]
    assert names
    return pytest.mark.parametrize("driver", names)


class Clock:
    def __init__(self, now_s=0.0):
        self.now_s = now_s

    def __call__(self):
        return self.now_s


class Client:
    def __init__(self, instrument):
        self.pieces = []
        self.hung_up = False
        self.session = instrument.connect(self.pieces.append, self._hang_up)

    def _hang_up(self):
        self.hung_up = True

    def send(self, data):
        self.pieces.clear()
        self.session.receive(data)
        return b"".join(self.pieces)

    def say(self, line):
        return self.send(f"{line}\r\n".encode()).decode().rstrip("\r\n")


class Wire(Client):
    """One instrument, called "it", with a unit "U" of 0.2 A and a 5 V rail wired to it."""

    def __init__(self, driver, options=None, serial=False, clock=None):
        self.dialect = DIALECTS[driver]
        self.clock = clock or Clock()
        unit = UnitSpec(
            "U",
            relay=("it", 1) if self.dialect.role == "switch" else None,
            supply=("it", 1) if self.dialect.role == "supply" else None,
            signals={"rail": Signal(5.0, 0.0, "it", 101)},
        )
        self.lab = Lab(self.clock, [unit])
        self.instrument = self.lab.add("it", driver, options, serial)
        self.reconnect()

    def reconnect(self):
        Client.__init__(self, self.instrument)

    def wait(self, seconds):
        self.clock.now_s += seconds

    def inject(self, kind, lasts_s=None):
        self.lab.inject(Fault("it", kind, self.lab.elapsed_s, lasts_s))

    def poll(self):
        return self.send(self.dialect.poll)

    def start(self):
        return self.send(self.dialect.start)

    def state(self):
        return self.send(self.dialect.state)

    @property
    def powered(self):
        return self.lab.unit_truth("U").powered

    @property
    def air_c(self):
        return self.lab.air_truth().temperature_c
