"""Reading the fields of a reply. Whatever is not exactly as expected is a ProtocolError."""

from drivers.errors import ProtocolError

_NUMBER_BYTES = b"0123456789+-.eE \t\r\n"
_NO_READING = 9e37  # SCPI: 9.9E37 is an overload and 9.91E37 is no data


def shown(data: bytes | bytearray) -> str:
    """Return the start of some bytes, safe to print."""
    return repr(bytes(data[:60]))[1:] + ("..." if len(data) > 60 else "")


def unexpected(reply: bytes | bytearray, expected: str) -> ProtocolError:
    return ProtocolError(
        f"expected {expected} but got {shown(reply)}: the likely cause is the wrong driver for "
        "this controller, a wrong baud rate, or noise"
    )


def text(reply: bytes) -> str:
    """Return a line of printable ASCII."""
    line = reply.strip().decode("latin-1")
    if not (line.isascii() and line.isprintable()):
        raise unexpected(reply, "text")
    return line


def reading(field: bytes) -> float | None:
    """Return a decimal number, or None for an overload or no data."""
    # float() alone would take "nan", "inf" and "1_0".
    if not field.strip(_NUMBER_BYTES):
        try:
            value = float(field)
        except ValueError:
            pass
        else:
            return value if -_NO_READING < value < _NO_READING else None
    raise unexpected(field, "a number")


def number(field: bytes) -> float:
    value = reading(field)
    if value is None:
        raise unexpected(field, "a number")
    return value


def integer(field: bytes) -> int:
    value = number(field)
    if not value.is_integer():
        raise unexpected(field, "a whole number")
    return int(value)
