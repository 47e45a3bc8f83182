"""What a browser asks of the page, checked: which terms to judge by, and which action to log."""

import secrets
from typing import Annotated, Literal

import msgspec
from fastapi import Request
from pydantic import BaseModel, Field
from starlette.exceptions import HTTPException

from analysis.counting import Classification, Counting
from analysis.plans import named_plan
from rig.errors import InputError
from rig.i18n import Language
from rig.ledger import WhatIf
from rig.log.events import AnyAction
from rig.log.reader import LAST

Number = Annotated[int, Field(ge=0, le=LAST)]

_MOST_ACTION_BYTES = 2**18


class ViewQuery(BaseModel):
    """With no record or time, it asks for the newest."""

    lang: Language = "en"
    seq: Number | None = None
    elapsed_ms: Number | None = None
    jump: Literal["previous", "next"] | None = None
    what_if: str | None = None


class Terms(msgspec.Struct, forbid_unknown_fields=True, omit_defaults=True):
    """A what-if as the browser holds it."""

    plan: str | None = None
    theta0_h: Annotated[float, msgspec.Meta(ge=1e-3, le=1e10)] | None = None
    counting: Counting | None = None
    classifications: dict[int, Classification] = {}


def terms_of(what_if: WhatIf | None) -> Terms:
    if what_if is None:
        return Terms()
    plan = what_if.plan.name if what_if.plan else None
    return Terms(plan, what_if.theta0_h, what_if.counting, dict(what_if.classifications))


def what_if_of(text: str | None) -> WhatIf | None:
    try:
        terms = msgspec.json.decode(text or "{}", type=Terms)
        plan = named_plan(terms.plan) if terms.plan else None
    except (ValueError, msgspec.DecodeError) as error:
        raise InputError(f"what_if: {error}") from None
    if terms == Terms():
        return None
    return WhatIf(plan, terms.theta0_h, terms.counting, terms.classifications)


async def action_in(request: Request, token: str | None) -> AnyAction:
    """No cookie or form can carry the token, so no other site's page can act."""
    if token is None:
        raise HTTPException(403, "this page only reads the log")
    given = request.headers.get("authorization", "")
    if not secrets.compare_digest(given.encode(), f"Bearer {token}".encode()):
        raise HTTPException(401, "give the operator's token, as Authorization: Bearer TOKEN")
    body = b""
    async for chunk in request.stream():
        body += chunk
        if len(body) > _MOST_ACTION_BYTES:
            raise HTTPException(413, f"an action may have {_MOST_ACTION_BYTES} bytes at most")
    try:
        action: AnyAction = msgspec.json.decode(body, type=AnyAction)
        given_fields = set(msgspec.json.decode(body))
    except (ValueError, RecursionError, msgspec.DecodeError) as error:
        raise InputError(f"this is no action: {error}") from None
    for unknown in given_fields - {"kind", *action.__struct_fields__}:
        raise InputError(f'an action of kind "{action.kind}" has no field "{unknown[:100]}"')
    return action
