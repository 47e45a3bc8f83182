"""A question to the unit's own serial or TCP port."""

from drivers import InstrumentError, LinkError, line_frame, open_link
from rig.campaign.schema import Check
from rig.checks.judging import CheckError, Seen
from rig.encoding import decode

_ENDINGS = {"CRLF": b"\r\n", "LF": b"\n", "CR": b"\r"}


async def ask_unit(check: Check, port: str) -> Seen:
    """Each query opens the port afresh, so that a late reply cannot answer the next."""
    ending = _ENDINGS[check.line_ending]
    link = open_link(port, None, check.timeout / 1000)
    opened = False
    try:
        await link.open()
        opened = True
        reply = await link.query(f"{check.query}".encode() + ending, line_frame(ending[-1:]))
        text = decode(reply).strip()
    except (InstrumentError, ValueError) as error:
        # A missing serial adapter is the rig's fault, but a dead unit takes its TCP port with it.
        silent = isinstance(error, LinkError) and (opened or not link.serial)
        if silent and check.silence == "fail":
            return False
        raise CheckError(error) from None
    finally:
        await link.close()
    if not text.replace("\t", " ").isprintable():
        raise CheckError(f"the reply {reply[:60]!r} is garbled: check the baud rate and the cable")
    return text
