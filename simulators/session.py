"""One client's connection to a simulated instrument, and the faults of the wire."""

import asyncio
import random
from collections.abc import Callable
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from simulators.instrument import Instrument

MAX_REQUEST_BYTES = 4096
LATE_S = 8.0  # longer than any instrument may take
_SPLIT_GAP_S = 0.002
_STRAY_BYTES = b"\x00\xff\r\n"
_GARBAGE_BYTES = b"\x00\x15\x7f\x80\x9c\xe6\xf8\xfe#$%&@^~"


class Session:
    """Public: `receive` and `close`."""

    def __init__(
        self,
        instrument: "Instrument",
        send: Callable[[bytes], None],
        hang_up: Callable[[], None],
        mute: bool,
    ) -> None:
        self._instrument = instrument
        self._send = send
        self._hang_up = hang_up
        # A serial line has no connection that could stay mute when the fault is over.
        self._deaf = mute and not instrument.serial
        self._buffer = b""
        self._heard_s = 0.0
        self._busy_until_s = 0.0

    def receive(self, data: bytes) -> None:
        """Take any bytes from the client. Replies are sent before this returns, unless delayed."""
        instrument = self._instrument
        instrument.world.advance()
        faults = instrument.faults
        if self._deaf or (faults and ("silent" in faults or "mute-connection" in faults)):
            return
        is_plain = not (faults or self._buffer) and 0 < len(data) <= MAX_REQUEST_BYTES
        if is_plain and instrument.frame_length(data) == len(data):
            # One whole request to a healthy instrument: nearly all of a rehearsal.
            if reply := instrument.answer(data):
                self._send(reply)
        else:
            for start in range(0, len(data), MAX_REQUEST_BYTES):
                self._take(data[start : start + MAX_REQUEST_BYTES])

    def _take(self, data: bytes) -> None:
        instrument = self._instrument
        now_s = instrument.world.now_s
        gap_s = instrument.frame_gap_s
        if self._buffer and (gap_s is None or now_s - self._heard_s <= gap_s):
            data = self._buffer + data
        self._buffer, self._heard_s = b"", now_s
        while data and not self._deaf and (length := instrument.frame_length(data)):
            frame, data = data[:length], data[length:]
            if length <= MAX_REQUEST_BYTES:
                self._answer(frame)
        if len(data) <= MAX_REQUEST_BYTES:
            self._buffer = data

    def close(self) -> None:
        """End the connection from the client's side. May be called again."""
        self._deaf = True
        if self in self._instrument.sessions:
            self._instrument.sessions.remove(self)

    def hang_up(self) -> None:
        self.close()
        self._hang_up()

    def _answer(self, frame: bytes) -> None:
        instrument = self._instrument
        writes = instrument.writes
        reply = instrument.answer(frame)
        if reply and (instrument.writes == writes or "dropped-write" not in instrument.faults):
            self._deliver(self._spoil(reply))

    def _spoil(self, reply: bytes) -> bytes:
        instrument = self._instrument
        stray = instrument.strikes("stray-byte")
        garbage = "garbage" in instrument.faults
        if not (stray or garbage):
            return reply
        dice = random.Random(instrument.noise.at(instrument.world.now_s))
        if garbage:
            length = len(reply.rstrip(b"\r\n"))
            reply = bytes(dice.choices(_GARBAGE_BYTES, k=max(length, 1))) + reply[length:]
        return bytes([dice.choice(_STRAY_BYTES)]) + reply if stray else reply

    def _deliver(self, reply: bytes) -> None:
        faults = self._instrument.faults
        if "late-reply" in faults:
            self._send_later(LATE_S, [reply])
        elif "split-reply" in faults:
            self._send_later(0.0, [reply[index : index + 1] for index in range(len(reply))])
        else:
            self._send(reply)

    def _send_later(self, delay_s: float, pieces: list[bytes]) -> None:
        loop = asyncio.get_running_loop()
        now_s = loop.time()
        moment_s = max(now_s + delay_s, self._busy_until_s)
        for piece in pieces:
            loop.call_later(moment_s - now_s, self._arrive, piece)
            moment_s += _SPLIT_GAP_S
        if not delay_s:
            self._busy_until_s = moment_s

    def _arrive(self, piece: bytes) -> None:
        """Reopening a serial port does not stop a reply that is on its way."""
        sessions = self._instrument.sessions
        if self in sessions:
            self._send(piece)
        elif self._instrument.serial and sessions:
            sessions[-1]._send(piece)
