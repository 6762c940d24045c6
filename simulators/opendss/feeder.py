"""The circuit in the engine, played through a day with OpenDSS's own shapes and controls."""

from __future__ import annotations

import math
import tempfile
from pathlib import Path

from opendssdirect import DSSException, dss
from opendssdirect.enums import ControlModes

from options import InputError

#: For what has no shape in the script, hour by hour from 01:00.
LOAD_DAY = ".51 .46 .44 .44 .48 .56 .67 .74 .74 .72 .71 .71 .71 .72 .75 .81 .91 1 1 .95 .87 .76 .65 .56"
SOLAR_DAY = " ".join(f"{max(0.0, math.sin(math.pi * (hour - 6) / 13)) ** 1.3:.4f}" for hour in range(1, 25))

#: How often the local controls are looked at while one of their timers runs.
TIMER_STEP_S = 1.0


def read_property(name: str) -> str:
    """Of the active element."""
    return str(dss.Properties.Value(name))


def write_property(name: str, value: object) -> None:
    dss.Properties.Value(name, str(value))


class Feeder:
    def __init__(self, script: Path, start_hour: float) -> None:
        dss.Basic.AllowEditor(False)
        dss.Basic.AllowForms(False)
        dss.Basic.AllowChangeDir(False)
        dss.Basic.AllowDOScmd(False)
        self._day_s = 3600 * start_hour
        with tempfile.TemporaryDirectory() as reports:
            dss.Basic.DataPath(reports)
            try:
                dss.Text.Command(f'redirect "{script}"')
                self._has_controls = dss.Solution.ControlMode() != ControlModes.Off
                dss("makebuslist")
                self._give_shapes()
                dss("set mode=daily maxiterations=200 maxcontroliter=200 tolerance=1e-7")
            except DSSException as error:
                raise InputError(f"OpenDSS cannot run {script}: {error}") from None
        if min(dss.Bus.kVBase() for _ in map(dss.Circuit.SetActiveBus, dss.Circuit.AllBusNames())) <= 0:
            raise InputError(f"{script}: a bus has no base voltage; end it with Set VoltageBases and CalcVoltageBases")

    def _give_shapes(self) -> None:
        """A yearly shape stands in for a daily one. A shape of one sample describes no day."""
        for name, day in (("vvo-load", LOAD_DAY), ("vvo-solar", SOLAR_DAY)):
            dss(f"new loadshape.{name} npts=25 interval=0 hour={list(range(25))} mult=[{day.split()[-1]} {day}]")
        shapes = {dss.LoadShape.Name() for _ in dss.LoadShape if dss.LoadShape.Npts() > 1}
        for units, default in ((dss.Loads, "vvo-load"), (dss.PVsystems, "vvo-solar")):
            for _ in units:
                own = [shape for shape in map(read_property, ("daily", "yearly")) if shape.lower() in shapes]
                write_property("daily", own[0] if own else default)

    @property
    def hour(self) -> float:
        return self._day_s / 3600

    def settle(self) -> bool:
        """Lets the local controls come to rest at once. False if there is no solution."""
        return self._solve(ControlModes.Static)

    def advance(self, seconds: float, is_local: bool) -> bool:
        """The local controls keep their delays, and stand still unless `is_local`."""
        end_s = self._day_s + seconds
        while is_local and dss.CtrlQueue.QueueSize() > 0 and self._day_s + TIMER_STEP_S < end_s:
            self._day_s += TIMER_STEP_S
            self._solve(ControlModes.Time)
        self._day_s = end_s
        return self._solve(ControlModes.Time if is_local else ControlModes.Off)

    def _solve(self, mode: ControlModes) -> bool:
        hour, second = divmod(self._day_s, 3600)
        dss.Solution.Hour(int(hour))
        dss.Solution.Seconds(second)
        dss.Solution.ControlMode(mode if self._has_controls else ControlModes.Off)
        try:
            dss.Solution.SolveSnap()
        except DSSException:
            return False
        return bool(dss.Solution.Converged())
