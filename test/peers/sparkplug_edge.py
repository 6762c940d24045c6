"""A Sparkplug edge node that is not ours: pysparkplug, driven by JSON lines.

Usage: sparkplug_edge.py PORT, for a broker on loopback. Each line of input is one of
  {"connect": {NAME: [DATATYPE, VALUE]}}  brings up Plant/Edge with these metrics on its device Yard
  {"update": {NAME: VALUE}}               sends those that changed
  {"disconnect": true}
  {"topic": TOPIC, "payload": {...}}      encodes a payload that is given in protobuf's JSON form
A line may also have "time", in epoch milliseconds, at which the node's clock then stands.
Each NCMD and DCMD on the broker is printed as one line, and so is "ready".
"""

import dataclasses
import json
import sys
import threading
from typing import Any

import paho.mqtt.client as mqtt
import pysparkplug as psp
from google.protobuf import json_format
from pysparkplug import _edge_node
from pysparkplug._protobuf import Payload

HOST = "127.0.0.1"
PORT = int(sys.argv[1])
DEVICE = "Yard"


def say(message: object) -> None:
    sys.stdout.write(json.dumps(message) + "\n")
    sys.stdout.flush()


def set_clock(time_ms: int) -> None:
    vars(_edge_node)["get_current_timestamp"] = lambda: time_ms


class Edge:
    def __init__(self, metrics: dict[str, tuple[str, Any]]) -> None:
        now = psp.get_current_timestamp()
        self.lock = threading.Lock()
        self.device = psp.Device(
            DEVICE,
            [psp.Metric(now, name, psp.DataType[kind], value=value) for name, (kind, value) in metrics.items()],
        )
        rebirth = psp.Metric(now, "Node Control/Rebirth", psp.DataType.BOOLEAN, value=False)
        self.node = psp.EdgeNode("Plant", "Edge", [rebirth], cmd_callback=self.on_node_command)
        self.node.register(self.device)
        self.node.connect(HOST, port=PORT)

    def on_node_command(self, _node: psp.EdgeNode, _message: psp.Message) -> None:
        threading.Thread(target=self.be_reborn, daemon=True).start()

    def be_reborn(self) -> None:
        """The library publishes births only when it connects."""
        with self.lock:
            self.node.disconnect()
            self.node.connect(HOST, port=PORT)

    def update(self, values: dict[str, Any]) -> None:
        now = psp.get_current_timestamp()
        with self.lock:
            known = self.device.metrics
            changed = [
                dataclasses.replace(known[name], timestamp=now, value=value)
                for name, value in values.items()
                if value != known[name].value
            ]
            try:
                self.node.update_device(DEVICE, changed)
            except psp.MQTTError:
                pass  # It is reconnecting, and its births will hold these values.


def report_command(_client: mqtt.Client, _data: None, message: mqtt.MQTTMessage) -> None:
    metrics = psp.NCmd.decode(message.payload).metrics
    say(
        {
            "topic": message.topic,
            "qos": message.qos,
            "hasSeq": Payload.FromString(message.payload).HasField("seq"),
            "metrics": [{"name": one.name, "alias": one.alias, "value": one.value} for one in metrics],
        }
    )


def main() -> None:
    client = mqtt.Client()
    client.on_message = report_command
    client.on_subscribe = lambda *_: say("ready")
    client.connect(HOST, PORT)
    client.subscribe([("spBv1.0/+/NCMD/#", 1), ("spBv1.0/+/DCMD/#", 1)])
    client.loop_start()
    for line in sys.stdin:
        order = json.loads(line)
        if "time" in order:
            set_clock(order["time"])
        if "connect" in order:
            edge = Edge(order["connect"])
        elif "update" in order:
            edge.update(order["update"])
        elif "disconnect" in order:
            edge.node.disconnect()
        else:
            client.publish(order["topic"], json_format.ParseDict(order["payload"], Payload()).SerializeToString())


if __name__ == "__main__":
    main()
