"""Plays a day in OpenDSS under its timed local controls, and prints the taps and the losses every ten minutes.

Arguments: a script, and a JSON list of 24 hourly load multipliers, between which straight lines are drawn.
"""

import json
import sys

from opendssdirect import dss

STEP_SECONDS = 5


def tap_positions() -> dict[str, int]:
    return {f"tap/{dss.RegControls.Transformer()}/position": dss.RegControls.TapNumber() for _ in dss.RegControls}


def main() -> None:
    hourly: list[float] = json.loads(sys.argv[2])
    dss.Basic.AllowEditor(False)
    dss.Basic.AllowChangeDir(False)
    dss.Text.Command(f'redirect "{sys.argv[1]}"')
    # A script that solves has moved its taps, and where they come to rest depends on where they start.
    for _ in dss.RegControls:
        dss.RegControls.TapNumber(0)
    dss.Text.Command("set controlmode=static maxcontroliter=100")
    dss.Solution.LoadMult(hourly[0])
    dss.Solution.Solve()
    dss.Text.Command(f"set mode=time controlmode=time stepsize={STEP_SECONDS}s number=1")
    samples = []
    for second in range(0, 86_400, STEP_SECONDS):
        hour, within = divmod(second, 3600)
        dss.Solution.LoadMult(hourly[hour] + (hourly[(hour + 1) % 24] - hourly[hour]) * within / 3600)
        dss.Solution.Solve()
        if second % 600 == 0:
            samples.append({"taps": tap_positions(), "losses_mw": dss.Circuit.Losses()[0] / 1e6})
    print(json.dumps(samples))


if __name__ == "__main__":
    main()
