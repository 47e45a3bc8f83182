"""What all the built-in drivers share."""

import asyncio
from collections.abc import Awaitable, Callable

from pydantic import BaseModel, ConfigDict

from drivers.errors import RefusedError
from drivers.links.link import Link
from drivers.roles import Limits

# A write can take a second to show; these add up to twice that and more.
_READ_BACK_WAITS_S = (0.1, 0.2, 0.4, 0.4, 0.6, 0.8)


class Options(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False, defer_build=True)


class Driver:
    def __init__(self, link: Link) -> None:
        self._link = link

    async def prepare(self, limits: Limits) -> None:
        """Most instruments have no limits to program."""

    async def close(self) -> None:
        await self._link.close()


async def confirm(
    took_effect: Callable[[], Awaitable[bool]],
    what: str,
    cause: str = "it may be locked at its panel, under local control or running a program",
) -> None:
    """Return once a write shows in the instrument's own state."""
    for wait_s in _READ_BACK_WAITS_S:
        if await took_effect():
            return
        await asyncio.sleep(wait_s)
    if not await took_effect():
        raise RefusedError(f"the instrument ignored {what}: {cause}")


def described(value: float | None, unit: str) -> str:
    return "no reading" if value is None else f"{value:g} {unit}"


def on_off(on: bool) -> str:
    return "on" if on else "off"
