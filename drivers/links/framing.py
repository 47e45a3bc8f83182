"""Where a reply ends."""

from collections.abc import Callable

# Given the bytes so far, return the length of the whole reply, or 0 if that is not yet known.
# May raise ProtocolError.
Frame = Callable[[bytearray], int]


def line_frame(terminator: bytes) -> Frame:
    """Return the frame of replies that end in `terminator`."""
    width = len(terminator)

    def frame(received: bytearray) -> int:
        end = received.find(terminator)
        return end + width if end >= 0 else 0

    return frame


def text_frame(received: bytearray) -> int:
    """A line ended by CR, LF or both. Line ends left over from the reply before are passed over."""
    start = len(received) - len(received.lstrip(b"\r\n"))
    ends = [end for end in (received.find(b"\r", start), received.find(b"\n", start)) if end >= 0]
    return min(ends) + 1 if ends else 0
