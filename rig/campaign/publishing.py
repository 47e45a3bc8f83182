"""Where a running test's news goes. No secret belongs here: the log keeps the whole file."""

import re
from typing import Annotated, Literal, NamedTuple, get_args
from urllib.parse import unquote, urlsplit

from pydantic import AfterValidator, BeforeValidator, Field

from rig.campaign.fields import DurationMs, Section
from rig.i18n import Language

Occasion = Literal["failure", "alarm", "question", "verdict"]

ALERTS_VARIABLE = "DURARIG_ALERTS"
TOPIC_WORD = r"[\w-]{1,64}"
_PORTS = {"mqtt": 1883, "mqtts": 8883}


class Broker(NamedTuple):
    host: str
    port: int
    tls: bool
    username: str | None
    prefix: str

    def __str__(self) -> str:
        host = f"[{self.host}]" if ":" in self.host else self.host
        return f"{'mqtts' if self.tls else 'mqtt'}://{host}:{self.port}/{self.prefix}"


def parse_broker(url: str) -> Broker:
    """Raise ValueError with the fix. It never repeats the text, which may hold a password."""
    if re.search(r":.*@", url.partition("://")[2] or url):
        raise ValueError("holds a password: take it out, and set DURARIG_MQTT_PASSWORD")
    shape = "should be mqtt://HOST:PORT, or mqtts://HOST:PORT for TLS"
    try:
        parts = urlsplit(url.strip())
        host, port = parts.hostname or "", parts.port
        host.encode("idna")
    except ValueError:
        raise ValueError(shape) from None
    if parts.scheme not in _PORTS or not re.fullmatch(r"[\w.:%-]+", host) or port == 0:
        raise ValueError(shape)
    prefix = unquote(parts.path).strip("/") or "durarig"
    if re.search("[?#]", url) or not re.fullmatch(f"{TOPIC_WORD}(/{TOPIC_WORD}){{0,7}}", prefix):
        raise ValueError("may end in a topic prefix of letters, digits, - and _, as in /lab-2")
    username = unquote(parts.username) if parts.username else None
    return Broker(host, port or _PORTS[parts.scheme], parts.scheme == "mqtts", username, prefix)


def _broker_url(url: str) -> str:
    parse_broker(url)
    return url


def _topic_word(text: str) -> str:
    if not re.fullmatch(TOPIC_WORD, text):
        raise ValueError('should be up to 64 letters, digits, - and _, as in "bench-3"')
    return text


def _variable(text: str) -> str:
    if not re.fullmatch(r"[A-Za-z_][A-Za-z0-9_]{0,99}", text):
        raise ValueError(
            'should name an environment variable that holds the addresses, as in "LAB_WECOM". '
            "They are secrets, and the log keeps this whole file"
        )
    return text


def _listed(given: object) -> object:
    return [given] if isinstance(given, str) else given


_Variable = Annotated[str, AfterValidator(_variable)]


class Mqtt(Section):
    url: Annotated[str, AfterValidator(_broker_url)] | None = None
    rig: Annotated[str, AfterValidator(_topic_word)] | None = None


class Alerts(Section):
    to: Annotated[tuple[_Variable, ...], BeforeValidator(_listed)] = Field((), max_length=20)
    on: tuple[Occasion, ...] = get_args(Occasion)
    language: Language = "zh"
    repeat_after: DurationMs = 3_600_000
    rehearsals: bool = False
