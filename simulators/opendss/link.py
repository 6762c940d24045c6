"""The plant's side of the MQTT bus. It works with paho-mqtt 1.6 and 2."""

from __future__ import annotations

import json
import os
import queue
import socket
import sys
from typing import Any
from urllib.parse import unquote, urlsplit

import paho.mqtt.client as mqtt

from messages import format_time
from options import InputError

PORTS = {"mqtt": 1883, "mqtts": 8883, "ws": 80, "wss": 443}
PASSWORD_VARIABLE = "VVO_BUS_PASSWORD"


def new_client(transport: str) -> Any:
    library: Any = mqtt
    versions = getattr(library, "CallbackAPIVersion", None)
    return library.Client(versions.VERSION2, transport=transport) if versions else library.Client(transport=transport)


class Link:
    """Connects in the background, and again after each loss."""

    def __init__(self, url: str, network: str, ca_file: str | None) -> None:
        self._prefix = f"vvo/{network}/"
        self._inbox: queue.SimpleQueue[tuple[str, bytes]] = queue.SimpleQueue()
        self._last_report = ""
        self.is_subscribed = False
        try:
            address = urlsplit(url)
            host, port = address.hostname or "", address.port or PORTS[address.scheme]
            self._broker = f"{address.scheme}://{host}:{port}"
            self._client = client = new_client("websockets" if address.scheme.startswith("ws") else "tcp")
            client.connect_async(host, port, keepalive=30)
            if address.scheme not in PORTS:
                raise KeyError(address.scheme)
        except (KeyError, ValueError):
            raise InputError("--bus: expected a URL such as mqtt://host:1883, or mqtts://, ws:// or wss://") from None
        if address.scheme.startswith("ws"):
            client.ws_set_options(address.path or "/")
        if address.username:
            password = unquote(address.password) if address.password else os.environ.get(PASSWORD_VARIABLE)
            client.username_pw_set(unquote(address.username), password)
        if address.scheme in ("mqtts", "wss"):
            try:
                client.tls_set(ca_file)
            except OSError as error:
                raise InputError(f"--ca-file: {error}") from None
        client.on_connect = self._on_connect
        client.on_connect_fail = lambda *_: self._report(f"cannot be reached ({sys.exc_info()[1]}); trying again")
        client.on_subscribe = self._on_subscribe
        client.on_disconnect = self._on_disconnect
        client.on_message = self._on_message
        client.reconnect_delay_set(1, 5)
        client.loop_start()

    def publish_frame(self, time_ms: int, values: dict[str, float]) -> None:
        """A frame that cannot go now is dropped, since a later one replaces it."""
        rounded = {point: round(value, 9) for point, value in values.items()}
        frame = json.dumps({"time": format_time(time_ms), "values": rounded}, separators=(",", ":"))
        self._client.publish(self._prefix + "measurements", frame, qos=0)

    def next_message(self, timeout_s: float) -> tuple[str, bytes] | None:
        """Its channel and its payload."""
        try:
            return self._inbox.get(timeout=max(0, timeout_s))
        except queue.Empty:
            return None

    def close(self) -> None:
        self._client.on_disconnect = None
        self._client.disconnect()
        self._client.loop_stop()

    def _on_connect(self, client: Any, _data: Any, _flags: Any, result: Any, *_: Any) -> None:
        if result != 0:
            self._report(f"refuses us: {mqtt.connack_string(result) if isinstance(result, int) else result}")
            return
        if isinstance(client.socket(), socket.socket):
            client.socket().setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        client.subscribe([(self._prefix + "setpoints", 1), (self._prefix + "status", 0)])

    def _on_subscribe(self, *_: Any) -> None:
        self.is_subscribed = True
        self._report("is connected")

    def _on_disconnect(self, *_: Any) -> None:
        if self.is_subscribed:
            self._report("is lost; trying again")
        self.is_subscribed = False

    def _on_message(self, _client: Any, _data: Any, message: Any) -> None:
        channel = message.topic.removeprefix(self._prefix)
        # Setpoints that a broker kept are from some earlier time.
        if channel == "status" or not message.retain:
            self._inbox.put((channel, message.payload))

    def _report(self, news: str) -> None:
        if news != self._last_report:
            print(f"{self._broker} {news}", file=sys.stderr, flush=True)
        self._last_report = news
