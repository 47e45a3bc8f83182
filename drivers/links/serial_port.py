"""A serial port, through pyserial."""

import errno

import serial

from drivers.address import SerialSettings
from drivers.links.link import MAX_REPLY_BYTES

# Fixed, because pyserial sets up the whole port again whenever its timeout changes.
_READ_SLICE_S = 0.05
_ADVICE = {
    errno.ENOENT: "there is no such port; check its name, and that the adapter is plugged in",
    errno.EACCES: "permission denied; on Linux, join the group that owns it (often dialout)",
    errno.EAGAIN: "another program has it open",
    errno.EBUSY: "another program has it open",
}


class SerialPort:
    def __init__(self, device: str, settings: SerialSettings, timeout_s: float) -> None:
        try:
            self._port = serial.Serial(
                device,
                baudrate=settings.baud,
                bytesize=settings.bits,
                parity=settings.parity,
                stopbits=settings.stop,
                xonxoff=settings.flow == "xonxoff",
                rtscts=settings.flow == "rtscts",
                dsrdtr=settings.flow == "dsrdtr",
                timeout=_READ_SLICE_S,
                write_timeout=timeout_s,
                exclusive=True,
            )
        except serial.SerialException as error:
            other = f"{error}; check its name, and that no other program has it open"
            raise OSError(_ADVICE.get(error.errno or 0, other)) from error

    def write(self, data: bytes) -> None:
        self._port.write(data)

    def read(self, wait_s: float, asked: bool) -> bytes:
        data = self._port.read(1) if wait_s else b""
        return data + self._port.read(min(self._port.in_waiting, MAX_REPLY_BYTES))

    def close(self) -> None:
        try:
            # With flow control holding bytes back, Linux would wait 30 s for them in close().
            if self._port.out_waiting:
                self._port.reset_output_buffer()
        finally:
            self._port.close()
