"""The taps, capacitor banks and inverters that take commands."""

from __future__ import annotations

import json
import math
from abc import ABC, abstractmethod

from opendssdirect import dss

from feeder import read_property, write_property

#: A capacitor that is back on its own stays open this long, to discharge.
DISCHARGE_MS = 300_000


class Device(ABC):
    """`has_control` is true where a RegControl or a CapControl of the script moves it."""

    is_stepped = True

    def __init__(self, point: str, lowest: float, highest: float, has_control: bool) -> None:
        self.point = point
        self.lowest = lowest
        self.highest = highest
        self._has_control = has_control
        self._scheduled = self.read()

    @abstractmethod
    def read(self) -> float: ...

    @abstractmethod
    def write(self, value: float, now_ms: int) -> None: ...

    def refusal(self, value: float) -> str | None:
        if not self.lowest - 1e-9 <= value <= self.highest + 1e-9:
            return "out_of_range"
        return "not_a_whole_step" if self.is_stepped and value != round(value) else None

    def act_alone(self, now_ms: int) -> None:
        """With no heartbeat and no control of its own, it steps back to the script's setting."""
        gap = self._scheduled - self.read()
        if gap != 0 and not self._has_control:
            self.write(self.read() + max(-1, min(1, gap)), now_ms)


class Tap(Device):
    def __init__(self, transformer: str, winding: int, has_control: bool) -> None:
        self._transformer = transformer
        self._winding = winding
        self._select()
        lowest, highest = dss.Transformers.MinTap(), dss.Transformers.MaxTap()
        self._step: float = (highest - lowest) / dss.Transformers.NumTaps()
        positions = [round((tap - 1) / self._step, 2) for tap in (lowest, highest)]
        super().__init__(f"tap/{transformer}/position", positions[0], positions[1], has_control)

    def _select(self) -> None:
        dss.Transformers.Name(self._transformer)
        dss.Transformers.Wdg(self._winding)

    def read(self) -> float:
        self._select()
        return round(float(dss.Transformers.Tap() - 1) / self._step)

    def write(self, value: float, now_ms: int) -> None:
        self._select()
        dss.Transformers.Tap(1 + value * self._step)


class Capacitor(Device):
    def __init__(self, name: str, has_control: bool) -> None:
        self._name = name
        self._opened_ms = -math.inf
        dss.Capacitors.Name(name)
        super().__init__(f"capacitor/{name}/steps", 0, dss.Capacitors.NumSteps(), has_control)

    def read(self) -> float:
        dss.Capacitors.Name(self._name)
        return 0 if dss.CktElement.IsOpen(1, 0) else int(sum(dss.Capacitors.States()))

    def write(self, value: float, now_ms: int) -> None:
        if value < self.read():
            self._opened_ms = now_ms
        dss.Capacitors.States([int(step < value) for step in range(int(self.highest))])
        # A CapControl goes by the bank's switch, not by its steps.
        (dss.CktElement.Close if value > 0 else dss.CktElement.Open)(1, 0)

    def act_alone(self, now_ms: int) -> None:
        if self.read() > self._scheduled or now_ms >= self._opened_ms + DISCHARGE_MS:
            super().act_alone(now_ms)


class Inverter(Device):
    is_stepped = False

    def __init__(self, name: str) -> None:
        self._name = name
        self._commanded: float | None = None
        dss.PVsystems.Name(name)
        given = {key.lower(): value for key, value in json.loads(dss.Element.ToJSON()).items()}
        reactive = "kvar" if "kvar" in given else "pf"
        self._own = {each: read_property(each) for each in (reactive, "wattpriority", "pfpriority")}
        absorbed, produced = (
            min(float(read_property(each)), dss.PVsystems.kVARated()) for each in ("kvarmaxabs", "kvarmax")
        )
        super().__init__(f"inverter/{name}/q_setpoint_mvar", -absorbed / 1000, produced / 1000, False)

    def read(self) -> float:
        dss.PVsystems.Name(self._name)
        return float(dss.PVsystems.kvar()) / 1000 if self._commanded is None else self._commanded

    def write(self, value: float, now_ms: int) -> None:
        self._commanded = value
        # Active power comes first, so that a setpoint never costs any sunshine.
        self._edit({"wattpriority": "yes", "pfpriority": "no", "kvar": repr(1000 * value)})

    def act_alone(self, now_ms: int) -> None:
        if self._commanded is not None:
            self._commanded = None
            self._edit(self._own)

    def _edit(self, properties: dict[str, str]) -> None:
        dss.PVsystems.Name(self._name)
        for name, value in properties.items():
            write_property(name, value)


def find_devices() -> list[Device]:
    taps: dict[str, Device] = {}
    # Going by name takes in the controls that are disabled.
    for name in dss.RegControls.AllNames() if dss.RegControls.Count() else []:
        dss.RegControls.Name(name)
        transformer = dss.RegControls.Transformer().lower()
        taps[transformer] = Tap(transformer, dss.RegControls.TapWinding(), dss.CktElement.Enabled())
    controlled = {dss.CapControls.Capacitor().lower() for _ in dss.CapControls}
    banks = [
        dss.Capacitors.Name()
        for _ in dss.Capacitors
        if len({bus.split(".")[0] for bus in dss.CktElement.BusNames()}) == 1
    ]
    inverters = [dss.PVsystems.Name() for _ in dss.PVsystems]
    return [*taps.values(), *(Capacitor(name, name in controlled) for name in banks), *map(Inverter, inverters)]
