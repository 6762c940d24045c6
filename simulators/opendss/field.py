"""What the devices do with a message, and without one."""

from __future__ import annotations

import math
from dataclasses import dataclass, field

from devices import Device
from messages import Setpoints


@dataclass(frozen=True)
class Receipt:
    #: Why the whole message was refused, if it was.
    cause: str | None = None
    #: Why each refused command was, by its point.
    refused: dict[str, str] = field(default_factory=dict)


class Field:
    def __init__(self, devices: list[Device], heartbeat_timeout_s: float) -> None:
        self._devices = {device.point: device for device in devices}
        self._timeout_ms = 1000 * heartbeat_timeout_s
        self._last_order = (-1, -1)
        self._heartbeat_ends_ms = -math.inf

    def has_heartbeat(self, now_ms: int) -> bool:
        return now_ms < self._heartbeat_ends_ms

    def settings(self) -> dict[str, float]:
        return {point: device.read() for point, device in self._devices.items()}

    def receive(self, message: Setpoints | None, now_ms: int) -> Receipt:
        if message is None:
            return Receipt("malformed")
        if now_ms > message.valid_until_ms:
            return Receipt("expired")
        if message.order <= self._last_order:
            return Receipt("out_of_order")
        self._last_order = message.order
        self._heartbeat_ends_ms = message.valid_until_ms + self._timeout_ms
        causes = {point: self._command(point, value, now_ms) for point, value in message.commands}
        return Receipt(refused={point: cause for point, cause in causes.items() if cause})

    def _command(self, point: str, value: float, now_ms: int) -> str | None:
        if point.endswith("_kvar"):
            point, value = point.removesuffix("_kvar") + "_mvar", value / 1000
        device = self._devices.get(point)
        if device is None:
            return "unknown_point"
        cause = device.refusal(value)
        if cause is None:
            device.write(value, now_ms)
        return cause

    def act_alone(self, now_ms: int) -> None:
        for device in self._devices.values():
            device.act_alone(now_ms)
