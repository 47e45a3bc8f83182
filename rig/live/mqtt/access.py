"""The way in to a broker. Its secrets come from the environment and go nowhere else."""

import os
import socket
import ssl
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from dataclasses import dataclass, field

import aiomqtt

from rig.campaign.publishing import Broker, parse_broker
from rig.errors import InputError
from rig.live.crew import say

HEARTBEAT_S = 10
_TIMEOUT_S = 5.0


@dataclass(slots=True)
class Access:
    broker: Broker
    username: str | None
    password: str | None = field(repr=False)
    tls: ssl.SSLContext | None
    tries: int = 0

    @asynccontextmanager
    async def connect(
        self, identifier: str, will: aiomqtt.Will | None = None
    ) -> AsyncIterator[aiomqtt.Client]:
        client = aiomqtt.Client(
            self.broker.host,
            self.broker.port,
            username=self.username,
            password=self.password,
            tls_context=self.tls,
            identifier=identifier,
            will=will,
            keepalive=HEARTBEAT_S,
            timeout=_TIMEOUT_S,
            socket_options=[(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)],
        )
        client.pending_calls_threshold = 1000
        self.tries += 1
        try:
            async with client:
                if self.tries > 1:
                    say("MQTT: connected.")
                yield client
        finally:
            # aiomqtt leaves it open when the broker never answers, and we may retry for days.
            if left_open := client._client.socket():
                left_open.close()


class _TidySocket(ssl.SSLSocket):
    """paho drops a socket whose handshake fails without closing it."""

    def do_handshake(self, block: bool = False) -> None:
        try:
            super().do_handshake(block)
        except OSError:
            self.close()
            raise


def access_to(url: str) -> Access:
    try:
        broker = parse_broker(url)
    except ValueError as error:
        raise InputError(f"--mqtt: {error}") from None
    username, password = broker.username or _setting("USERNAME"), _setting("PASSWORD")
    if password and not username:
        raise InputError("DURARIG_MQTT_PASSWORD is set, so DURARIG_MQTT_USERNAME must be too")
    return Access(broker, username, password, _tls_context() if broker.tls else None)


def _setting(name: str) -> str | None:
    return os.environ.get(f"DURARIG_MQTT_{name}") or None


def _tls_context() -> ssl.SSLContext:
    variables = "DURARIG_MQTT_CA"
    try:
        context = ssl.create_default_context(cafile=_setting("CA"))
        variables = "DURARIG_MQTT_CERT and DURARIG_MQTT_KEY"
        if certificate := _setting("CERT"):
            # Without a password of its own, OpenSSL would ask for one at the terminal.
            context.load_cert_chain(certificate, _setting("KEY"), password="")
    except OSError as error:
        raise InputError(
            f"{variables}: should name a PEM file with no passphrase: {error.strerror}"
        ) from None
    context.sslsocket_class = _TidySocket
    return context
