"""The secret without which the page takes no action."""

import os
import secrets

from rig.errors import InputError

_TOKEN_VARIABLE = "DURARIG_TOKEN"
_SHORTEST_TOKEN = 12


def operator_token() -> str:
    token = os.environ.get(_TOKEN_VARIABLE) or secrets.token_urlsafe(16)
    if len(token) < _SHORTEST_TOKEN or not all("!" <= letter <= "~" for letter in token):
        raise InputError(
            f"{_TOKEN_VARIABLE}: should be {_SHORTEST_TOKEN} or more ASCII letters, digits or "
            "signs, with no spaces"
        )
    return token
