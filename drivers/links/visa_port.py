"""A VISA resource, through pyvisa: the vendor's library if one is installed, else pyvisa-py."""

import time

import pyvisa
from pyvisa.constants import ControlFlow, Parity, StatusCode, StopBits
from pyvisa.resources import MessageBasedResource, SerialInstrument, TCPIPSocket

from drivers.address import SerialSettings
from drivers.links.link import MAX_REPLY_BYTES

_READ_SLICE_S = 0.05
_PARITY = {"N": Parity.none, "E": Parity.even, "O": Parity.odd}
_FLOW = {
    "none": ControlFlow.none,
    "xonxoff": ControlFlow.xon_xoff,
    "rtscts": ControlFlow.rts_cts,
    "dsrdtr": ControlFlow.dtr_dsr,
}


class VisaPort:
    def __init__(self, name: str, settings: SerialSettings, timeout_s: float, gap_s: float) -> None:
        # The manager is shared by the whole process: closing it would close every other resource.
        resource = pyvisa.ResourceManager().open_resource(name, open_timeout=int(timeout_s * 1000))
        try:
            if not isinstance(resource, MessageBasedResource):
                raise OSError("this kind of VISA resource takes no commands")
            if isinstance(resource, SerialInstrument):
                resource.baud_rate = settings.baud
                resource.data_bits = settings.bits
                resource.parity = _PARITY[settings.parity]
                resource.stop_bits = StopBits.one if settings.stop == 1 else StopBits.two
                resource.flow_control = _FLOW[settings.flow]
        except Exception:
            resource.close()
            raise
        self._resource = resource
        self._is_stream = isinstance(resource, SerialInstrument | TCPIPSocket)
        self._timeout_s = timeout_s
        self._gap_s = gap_s

    def write(self, data: bytes) -> None:
        self._resource.timeout = self._timeout_s * 1000
        self._resource.write_raw(data)

    def read(self, wait_s: float, asked: bool) -> bytes:
        if self._is_stream:
            return self._read_stream(min(wait_s, _READ_SLICE_S))
        if not asked:
            # GPIB, USB and VXI-11 send only when told to, and log an error if nothing is due.
            time.sleep(min(wait_s, _READ_SLICE_S))
            return b""
        time.sleep(self._gap_s)  # a Siglent that is read too soon gives no reply
        return self._read(MAX_REPLY_BYTES + 1, wait_s)

    def _read_stream(self, wait_s: float) -> bytes:
        # Byte by byte, because VISA throws away what it has read when it times out.
        data = b""
        while len(data) <= MAX_REPLY_BYTES and (byte := self._read(1, 0 if data else wait_s)):
            data += byte
        return data

    def _read(self, count: int, wait_s: float) -> bytes:
        self._resource.timeout = max(wait_s * 1000, 1)
        try:
            return self._resource.read_bytes(count, break_on_termchar=True)
        except pyvisa.VisaIOError as error:
            if error.error_code == StatusCode.error_timeout:
                return b""
            raise

    def close(self) -> None:
        self._resource.close()
