"""Where an instrument is: a TCP port, a serial port or a VISA resource."""

import re
from dataclasses import dataclass, field, replace
from typing import Any, Literal

_FORMS = (
    "tcp://HOST:PORT, serial://COM3?baud=9600, serial:///dev/ttyUSB0, "
    "or a VISA resource name such as GPIB0::5::INSTR"
)
_TCP = re.compile(r"(?:\[([0-9A-Za-z:.%]+)\]|([A-Za-z0-9_.-]{1,253})):([0-9]{1,5})/?")
_VISA = re.compile(r"(?:GPIB|TCPIP|USB|ASRL|VXI|PXI|VICP|PRLGX)[!-~]*::[!-~]+", re.IGNORECASE)
_CHOICES: dict[str, dict[str, object]] = {
    "bits": {"7": 7, "8": 8},
    "parity": {"none": "N", "even": "E", "odd": "O", "n": "N", "e": "E", "o": "O"},
    "stop": {"1": 1, "2": 2},
    "flow": {name: name for name in ("none", "xonxoff", "rtscts", "dsrdtr")},
}


@dataclass(frozen=True, slots=True)
class SerialSettings:
    baud: int = 9600
    bits: int = 8
    parity: Literal["N", "E", "O"] = "N"
    stop: int = 1
    flow: Literal["none", "xonxoff", "rtscts", "dsrdtr"] = "none"

    def __str__(self) -> str:
        return f"{self.baud} baud {self.bits}{self.parity}{self.stop}"


@dataclass(frozen=True, slots=True)
class Address:
    """Equal addresses are the same port, whatever their serial settings."""

    kind: Literal["tcp", "serial", "visa"]
    host: str = ""
    port: int = 0
    device: str = ""  # the serial port or the VISA resource name
    settings: dict[str, Any] = field(default_factory=dict, compare=False)

    @property
    def serial(self) -> bool:
        """Whether the instrument sees a serial line, and so speaks its serial dialect."""
        return self.kind == "serial" or self.device.upper().startswith("ASRL")

    def serial_settings(self, defaults: SerialSettings) -> SerialSettings:
        return replace(defaults, **self.settings)


def parse_address(text: str) -> Address:
    """Return the address, or raise ValueError with the fix."""
    text = text.strip()
    scheme, _, rest = text.partition("://")
    if scheme.lower() == "tcp":
        return _tcp_address(text, rest)
    if scheme.lower() == "serial":
        return _serial_address(text, rest)
    if _VISA.fullmatch(text):
        return Address("visa", device=text)
    if _TCP.fullmatch(text):
        raise ValueError(f'"{text}" lacks its kind: write "tcp://{text}"')
    if re.match(r"COM[0-9]|/dev/", text, re.IGNORECASE):
        raise ValueError(f'"{text}" lacks its kind: write "serial://{text}"')
    raise ValueError(f'"{text}" is no address: write {_FORMS}')


def _tcp_address(text: str, rest: str) -> Address:
    match = _TCP.fullmatch(rest)
    if not match or not 0 < int(match[3]) < 65536:
        raise ValueError(
            f'"{text}" needs a host and a port from 1 to 65535, as in "tcp://192.168.1.20:5025"'
        )
    return Address("tcp", host=(match[1] or match[2]).lower(), port=int(match[3]))


def _serial_address(text: str, rest: str) -> Address:
    device, _, query = rest.partition("?")
    if not device or not device.isprintable() or device.startswith("dev/"):
        raise ValueError(
            f'"{text}" names no port: write "serial://COM3" or, with three slashes, '
            '"serial:///dev/ttyUSB0"'
        )
    settings: dict[str, object] = {}
    for pair in filter(None, query.lower().split("&")):
        key, _, value = pair.partition("=")
        if key == "baud":
            if not re.fullmatch(r"[1-9][0-9]{1,6}", value):
                raise ValueError(f'"{text}": baud must be a whole number, such as 9600')
            settings[key] = int(value)
        elif key not in _CHOICES:
            raise ValueError(f'"{text}": "{key}" is none of baud, {", ".join(_CHOICES)}')
        elif value not in _CHOICES[key]:
            raise ValueError(f'"{text}": {key} must be one of {", ".join(_CHOICES[key])}')
        else:
            settings[key] = _CHOICES[key][value]
    if re.fullmatch(r"com[0-9]+", device, re.IGNORECASE):
        device = device.upper()
    return Address("serial", device=device, settings=settings)
