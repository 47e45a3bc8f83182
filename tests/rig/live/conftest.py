import os
from contextlib import ExitStack, closing

import httpx
import pytest

from rig.live.crew import Crew
from rig.live.page.app import start_page
from rig.live.watching import watching
from tests.rig.live.peers import MOSQUITTO, TOKEN, Mosquitto, Subscriber, Webhook, free_port
from tests.rig.live.scripted import ScriptedRig


@pytest.fixture(autouse=True)
def own_environment(monkeypatch):
    """Nothing may reach the developer's own broker or alert addresses."""
    for name in list(os.environ):
        if name.startswith("DURARIG_") or name.lower().endswith("_proxy"):
            monkeypatch.delenv(name)
    monkeypatch.setenv("DURARIG_TOKEN", TOKEN)


@pytest.fixture(autouse=True)
def short_waits(monkeypatch):
    for module in ("alerts.courier", "alerts.sentry", "monitor.app", "mqtt.publisher", "web.site"):
        monkeypatch.setattr(f"rig.live.{module}.POLL_S", 0.03)
    monkeypatch.setattr("rig.live.web.site._LAST_LOOK_S", 0)


@pytest.fixture
def stack():
    with ExitStack() as stack:
        yield stack


@pytest.fixture
def new_rig(tmp_path, stack):
    def make(file="test.db", **settings):
        return stack.enter_context(closing(ScriptedRig(tmp_path / file, **settings)))

    return make


@pytest.fixture
def rig(new_rig):
    return new_rig()


@pytest.fixture
def client_of(stack):
    def make(port):
        client = httpx.Client(base_url=f"http://127.0.0.1:{port}", timeout=60, verify=False)
        return stack.enter_context(client)

    return make


@pytest.fixture
def serve(stack, client_of):
    """Serve a rig's own page, or its log from another vantage. Return a client of it."""

    def start(rig, vantage=None):
        port = free_port()
        if vantage is None:
            stack.enter_context(watching(rig.log, rig.campaign, serve=str(port), mqtt=None))
            rig.sample()
            rig.take_actions()
        else:
            start_page(stack.enter_context(Crew()), str(port), rig.log, vantage)
        return client_of(port)

    return start


@pytest.fixture
def new_broker(tmp_path, stack):
    if MOSQUITTO is None:
        pytest.skip("needs Mosquitto: apt install mosquitto, or put mosquitto on PATH")

    def make(*settings):
        broker = Mosquitto(tmp_path, *settings)
        stack.callback(broker.stop)
        return broker

    return make


@pytest.fixture
def broker(new_broker):
    return new_broker()


@pytest.fixture
def subscribe(stack):
    return lambda broker, **more: stack.enter_context(closing(Subscriber(broker.port, **more)))


@pytest.fixture
def webhook(stack, monkeypatch):
    webhook = stack.enter_context(closing(Webhook()))
    monkeypatch.setenv("DURARIG_ALERTS", webhook.address)
    return webhook
