"""Other people's software on loopback: Mosquitto, a paho subscriber, Chromium, and a webhook."""

import getpass
import json
import os
import shutil
import socket
import subprocess
import threading
import time
from contextlib import contextmanager
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import paho.mqtt.client as paho

from tests.rig.live.scripted import until

TOKEN = "the-operators-token"
MOSQUITTO = shutil.which("mosquitto") or shutil.which("mosquitto", path="/usr/sbin")
CHROMIUM = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "chrome"))), None)


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return probe.getsockname()[1]


class Mosquitto:
    def __init__(self, folder, settings="allow_anonymous true"):
        self.port = free_port()
        self.url = f"mqtt://127.0.0.1:{self.port}"
        self._config = folder / "mosquitto.conf"
        # Started by root, it would otherwise turn into a user who cannot read the folder.
        own = f"user {getpass.getuser()}\npersistence_location {folder}{os.sep}\n"
        listener = f"set_tcp_nodelay true\nlistener {self.port} 127.0.0.1\n"
        self._config.write_text(own + listener + settings + "\n", encoding="utf-8")
        self.start()

    def start(self):
        self._process = subprocess.Popen([MOSQUITTO, "-c", self._config], stderr=subprocess.DEVNULL)
        until(self._answers)

    def stop(self):
        self._process.terminate()
        self._process.wait()

    def _answers(self):
        assert self._process.poll() is None, "Mosquitto did not start"
        with socket.socket() as probe:
            return probe.connect_ex(("127.0.0.1", self.port)) == 0


class Subscriber:
    """With a `session`, the broker keeps its messages while it is away."""

    def __init__(self, port, session=None, prepare=lambda client: None):
        self.heard = []  # topic, payload, retained, monotonic time
        self.client = paho.Client(paho.CallbackAPIVersion.VERSION2, session, not session)
        subscribed = threading.Event()
        self.client.on_connect = lambda client, *_: client.subscribe("#", qos=1)
        self.client.on_subscribe = lambda *_: subscribed.set()
        self.client.on_message = self._hear
        self.client.reconnect_delay_set(0.1, 0.5)
        prepare(self.client)
        self.client.connect("127.0.0.1", port)
        self.client.loop_start()
        assert subscribed.wait(60)

    def _hear(self, client, _, message):
        payload = json.loads(message.payload or "null")
        self.heard.append((message.topic, payload, message.retain, time.monotonic()))

    def on(self, leaf):
        return [payload for topic, payload, *_ in list(self.heard) if topic.endswith(f"/{leaf}")]

    def last(self, leaf):
        return (self.on(leaf) or [{}])[-1]

    def close(self):
        self.client.disconnect()
        self.client.loop_stop()


class Webhook:
    """Takes apprise's json:// messages, once it has refused `refusals` of them."""

    def __init__(self):
        self.messages, self.refusals = [], 0
        webhook = self

        class Handler(BaseHTTPRequestHandler):
            def do_POST(self):
                body = json.loads(self.rfile.read(int(self.headers["content-length"])))
                refused = webhook.refusals > 0
                webhook.refusals -= refused
                if not refused:
                    webhook.messages.append(body)
                self.send_response(503 if refused else 200)
                self.end_headers()

            def log_message(self, *_):
                pass

        self._server = ThreadingHTTPServer(("127.0.0.1", 0), Handler)
        self.address = f"json://127.0.0.1:{self._server.server_port}/secret-key"
        threading.Thread(target=self._server.serve_forever, args=(0.02,)).start()

    @property
    def text(self):
        return "\n".join(message["message"] for message in self.messages)

    def close(self):
        self._server.shutdown()
        self._server.server_close()


@contextmanager
def chromium():
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        flags = ["--disable-gpu", "--disable-quic", "--no-proxy-server"]
        browser = playwright.chromium.launch(executable_path=CHROMIUM, args=flags)
        yield browser
        browser.close()
