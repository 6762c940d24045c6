"""The feeder, its devices and its meters, on one clock. It prints what truly happens."""

from __future__ import annotations

import json
import sys
from dataclasses import asdict

from devices import find_devices
from feeder import Feeder
from field import Field
from messages import Setpoints, format_time
from meters import Meters
from options import InputError, Options


class Plant:
    def __init__(self, options: Options) -> None:
        self._as_json = options.as_json
        self._feeder = Feeder(options.script, options.start_hour)
        self._field = Field(find_devices(), options.heartbeat_timeout_s)
        if not self._feeder.settle():
            raise InputError(f"{options.script}: OpenDSS finds no solution, or its controls do not come to rest")
        self._meters = Meters(options.telemetry, options.seed if options.has_noise else None)

    def advance(self, now_ms: int, day_seconds: float) -> dict[str, float] | None:
        """The readings after the day has gone on by `day_seconds`, or None if there is no solution."""
        is_local = not self._field.has_heartbeat(now_ms)
        if is_local:
            self._field.act_alone(now_ms)
        if not self._feeder.advance(day_seconds, is_local):
            print(f"{self._clock()}  OpenDSS finds no solution, so no frame is sent", file=sys.stderr)
            return None
        settings = self._field.settings()
        self._print_state(now_ms, "local" if is_local else "remote", settings)
        return self._meters.read() | settings

    def receive(self, message: Setpoints | None, now_ms: int) -> None:
        receipt = self._field.receive(message, now_ms)
        if self._as_json:
            epoch, seq = message.order if message else (None, None)
            print(json.dumps({"type": "setpoints", "epoch": epoch, "seq": seq, **asdict(receipt)}), flush=True)
        elif receipt.cause or not message:
            print(f"{self._clock()}  a message is refused: {receipt.cause}", flush=True)
        else:
            for point, value in message.commands:
                outcome = f"is refused: {receipt.refused[point]}" if point in receipt.refused else f"goes to {value:g}"
                print(f"{self._clock()}  {json.dumps(point)[1:-1]} {outcome}", flush=True)

    def _print_state(self, now_ms: int, control: str, settings: dict[str, float]) -> None:
        truth = self._meters.truth()
        if self._as_json:
            moment = {"type": "state", "time": format_time(now_ms), "hour": self._feeder.hour, "control": control}
            print(json.dumps({**moment, **asdict(truth), "settings": settings}), flush=True)
            return
        powers = f"demand {truth.demand_mw:.4f} MW  losses {1000 * truth.losses_mw:.1f} kW"
        voltages = f"{truth.min_voltage_pu or 0:.4f} to {truth.max_voltage_pu or 0:.4f} pu"
        print(f"{self._clock()}  {control:6}  {powers}  {voltages}", flush=True)

    def _clock(self) -> str:
        minutes, seconds = divmod(round(3600 * self._feeder.hour), 60)
        return f"{minutes // 60 % 24:02}:{minutes % 60:02}:{seconds:02}"
