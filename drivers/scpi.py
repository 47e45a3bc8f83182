"""What SCPI supplies and meters share: lines, the identity and the error queue."""

import asyncio
import re

from drivers.base import Driver
from drivers.errors import RefusedError
from drivers.links.framing import line_frame
from drivers.links.link import Link
from drivers.replies import integer, text, unexpected

LINE = line_frame(b"\n")

_ERROR_QUEUE_DEPTH = 64  # above any real queue, which holds about 20
# An error entry has words after its code; a bare number other than 0 is some other reply.
_ERROR = re.compile(r'([+-]?[0-9]{1,6})(?:\s*,|\s+).*|([+-]?0)|"?no error"?', re.IGNORECASE)
_WORDS = {b"0": 0, b"1": 1, b"OFF": 0, b"ON": 1, b"NO": 0, b"YES": 1}
_CAUSES = {
    -113: "it does not know the command; is the driver the one for this model?",
    -200: "it may have restarted or been put under local control",
    -221: "the setting conflicts with another, such as the range or a limit",
    -222: "the value is outside its range or a limit",
}


def status(reply: bytes) -> int:
    """Return a status word, or a boolean in any of its spellings as 0 or 1."""
    value = _WORDS.get(reply.strip().upper())
    return integer(reply) if value is None else value


class ScpiDriver(Driver):
    def __init__(self, link: Link, next_error: str = "SYST:ERR?") -> None:
        super().__init__(link)
        self._next_error = next_error
        # A selected channel and the error queue are state: operations must not interleave.
        self._operation = asyncio.Lock()

    async def _identify(self, query: str, expected: str) -> str:
        reply = await self._ask(query)
        identity = text(reply)
        # A late reading, state or error entry must not pass for another instrument's name.
        if not re.search(r"[A-Za-z]{2}", identity) or _ERROR.fullmatch(identity):
            raise unexpected(reply, "an identity")
        if identity.upper().encode() in _WORDS:
            raise unexpected(reply, "an identity")
        if not any(name.lower() in identity.lower() for name in expected.split("|")):
            raise RefusedError(
                f'the instrument is "{identity}", with no "{expected}" in its name: '
                "the address or the driver is wrong"
            )
        return identity

    async def _ask(self, query: str) -> bytes:
        return await self._link.query(f"{query}\n".encode(), LINE)

    async def _send(self, command: str) -> None:
        await self._link.send(f"{command}\n".encode())

    async def _set(self, command: str) -> None:
        """Send a setting, and raise if the instrument objects."""
        await self._send(command)
        if errors := await self._take_errors():
            code, entry = errors[-1]
            cause = f": {_CAUSES[code]}" if code in _CAUSES else ""
            raise RefusedError(f'"{command}" was refused ({entry}){cause}')

    async def _take_errors(self) -> list[tuple[int, str]]:
        errors: list[tuple[int, str]] = []
        while self._next_error and len(errors) < _ERROR_QUEUE_DEPTH:
            reply = await self._ask(self._next_error)
            if reply.startswith((b"0,", b"+0,")):  # by far the most common, so spared the pattern
                break
            match = _ERROR.fullmatch(text(reply))
            if not match:
                raise unexpected(reply, "an entry of the error queue")
            if not (code := int(match[1] or 0)):
                break
            errors.append((code, match[0]))
        return errors
