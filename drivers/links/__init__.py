"""Ways to carry bytes to an instrument and back."""

from functools import partial

from drivers.address import SerialSettings, parse_address
from drivers.info import DriverInfo
from drivers.links.link import Link, Trace
from drivers.links.tcp import TcpLink
from drivers.links.threaded import Port, ThreadedLink


def open_link(
    address: str,
    info: DriverInfo | None = None,
    timeout_s: float | None = None,
    trace: Trace | None = None,
) -> Link:
    """Return the link to an address. It does no I/O until it is opened, as `connect` does."""
    parsed = parse_address(address)
    if parsed.kind == "tcp":
        return TcpLink(address, parsed.host, parsed.port, timeout_s, trace)
    settings = parsed.serial_settings(info.serial if info else SerialSettings())
    name = f"{parsed.device} at {settings}" if parsed.serial else parsed.device
    open_port = partial(_serial_port if parsed.kind == "serial" else _visa_port, parsed.device)
    return ThreadedLink(name, partial(open_port, settings), parsed.serial, timeout_s, trace)


# These run on the link's thread, so the imports do not hold up the loop either.
def _serial_port(device: str, settings: SerialSettings, timeout_s: float, gap_s: float) -> Port:
    from drivers.links.serial_port import SerialPort

    return SerialPort(device, settings, timeout_s)


def _visa_port(resource: str, settings: SerialSettings, timeout_s: float, gap_s: float) -> Port:
    from drivers.links.visa_port import VisaPort

    return VisaPort(resource, settings, timeout_s, gap_s)
