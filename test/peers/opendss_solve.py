"""Solves feeders in the real OpenDSS engine: a JSON list of jobs in, a JSON list of results out.

A job has a `script`. It may have `commands` to run after it, `service` to ask for the voltages at the loads' terminals,
and `repeat` to time its load flow.
"""

import json
import statistics
import sys
import tempfile
import time
from pathlib import Path
from typing import Any

from opendssdirect import DSSException, dss

sys.path.append(str(Path(__file__).resolve().parents[2] / "simulators" / "opendss"))
from voltages import read_phasors, service_voltages


def settings() -> dict[str, float]:
    found: dict[str, float] = {}
    for _ in dss.RegControls:
        winding = dss.RegControls.TapWinding()
        dss.Transformers.Name(dss.RegControls.Transformer())
        dss.Transformers.Wdg(winding)
        step = (dss.Transformers.MaxTap() - dss.Transformers.MinTap()) / dss.Transformers.NumTaps()
        # Adding 0 turns -0 into 0.
        found[f"tap/{dss.Transformers.Name()}/position"] = round((dss.Transformers.Tap() - 1) / step, 6) + 0
    for _ in dss.Capacitors:
        is_open = dss.CktElement.IsOpen(1, 0)
        found[f"capacitor/{dss.Capacitors.Name()}/steps"] = 0 if is_open else int(sum(dss.Capacitors.States()))
    return found


def load_flow_ms(repeat: int) -> float:
    """The median time to solve again after the load has changed by 1%, at the engine's own tolerance."""
    dss("set controlmode=off tolerance=1e-4")
    times = []
    for run in range(repeat):
        dss.Solution.LoadMult(1 - 0.01 * (run % 2))
        start = time.perf_counter()
        dss.Solution.Solve()
        times.append(1000 * (time.perf_counter() - start))
    return statistics.median(times)


def solve(job: dict[str, Any]) -> dict[str, Any]:
    dss("clear\nset defaultbasefrequency=60")
    start = time.perf_counter()
    dss.Text.Command(f'redirect "{job["script"]}"')
    load_ms = 1000 * (time.perf_counter() - start)
    dss("set maxiterations=1000 maxcontroliter=200 tolerance=1e-9")
    for command in job.get("commands", []):
        dss.Text.Command(command)
    dss.Solution.Solve()
    volts = dss.Circuit.AllBusVolts()
    nodes = zip(dss.Circuit.AllNodeNames(), volts[::2], volts[1::2], dss.Circuit.AllBusMagPu(), strict=True)
    result = {
        "converged": dss.Solution.Converged(),
        "nodes": {name: {"re": re, "im": im, "pu": pu} for name, re, im, pu in nodes},
        "lossesMw": dss.Circuit.Losses()[0] / 1e6,
        "sourceMw": -dss.Circuit.TotalPower()[0] / 1e3,
        "sourceMvar": -dss.Circuit.TotalPower()[1] / 1e3,
        "settings": settings(),
        "loadMs": load_ms,
    }
    if job.get("service"):
        phasors = read_phasors()
        result["service"] = {voltage.point: voltage.per_unit(phasors) for voltage in service_voltages()}
    if "repeat" in job:
        result["loadFlowMs"] = load_flow_ms(job["repeat"])
    return result


def main() -> None:
    dss.Basic.AllowEditor(False)
    dss.Basic.AllowForms(False)
    dss.Basic.AllowChangeDir(False)
    results = []
    with tempfile.TemporaryDirectory() as reports:
        dss.Basic.DataPath(reports)
        for job in json.load(sys.stdin):
            try:
                results.append(solve(job))
            except DSSException as error:
                results.append({"error": str(error)})
    json.dump(results, sys.stdout)


if __name__ == "__main__":
    main()
