"""The command line. It needs no library, so that `--help` works before any is installed."""

from __future__ import annotations

import argparse
import math
import re
import unicodedata
from dataclasses import dataclass
from pathlib import Path

CASES = Path(__file__).resolve().parents[2] / "config" / "cases"
SECONDS = {"ms": 0.001, "s": 1, "min": 60, "h": 3600, "d": 86400}


class InputError(Exception):
    """A fault in what the user gave. Its message is printed alone."""


@dataclass(frozen=True)
class Options:
    script: Path
    name: str
    bus: str | None
    ca_file: str | None
    in_lock_step: bool
    interval_s: float
    duration_s: float
    speed: float
    start_hour: float
    heartbeat_timeout_s: float
    telemetry: list[str]
    has_noise: bool
    seed: int
    as_json: bool


def duration(text: str) -> float:
    match = re.fullmatch(r"(\d+(?:\.\d+)?) ?(ms|s|min|h|d)", text)
    if not match or float(match[1]) == 0:
        raise argparse.ArgumentTypeError("expected a time such as 30s, 5min or 24h")
    return float(match[1]) * SECONDS[match[2]]


def time_of_day(text: str) -> float:
    match = re.fullmatch(r"([01]?\d|2[0-3]):([0-5]\d)", text)
    if not match:
        raise argparse.ArgumentTypeError("expected a time of day such as 12:00")
    return int(match[1]) + int(match[2]) / 60


def factor(text: str) -> float:
    if not 0 < float(text) < math.inf:
        raise argparse.ArgumentTypeError("expected a number above 0")
    return float(text)


def network_name(text: str) -> str:
    if not re.fullmatch(r"\w[\w-]{0,63}", text, re.ASCII):
        raise argparse.ArgumentTypeError("expected letters, digits, _ and -")
    return text


def default_name(script: Path) -> str:
    """The same as `vvo run` gives."""
    plain = "".join(each for each in unicodedata.normalize("NFKD", script.stem) if not unicodedata.combining(each))
    return re.sub(r"[^\w-]+|^-", "_", plain, flags=re.ASCII)[:64]


def parse_options(arguments: list[str]) -> Options:
    parser = argparse.ArgumentParser(
        prog="python3 simulators/opendss",
        description="Plays a feeder in OpenDSS, sends its measurements over MQTT, and obeys the setpoints.",
    )
    add = parser.add_argument
    add("model", help="an OpenDSS script, or solar-feeder")
    add("--bus", metavar="URL", default="mqtt://127.0.0.1:1883", help="mqtt, mqtts, ws or wss (default: %(default)s)")
    add("--ca-file", metavar="FILE", help="the certificate authority to trust, in place of the system's")
    add("--offline", action="store_true", help="use no bus: play --duration under local control, at full speed")
    add("--name", type=network_name, help="the network's name in topics (default: the model's)")
    add("--clock", choices=["wall", "stream"], default="wall", help="stream runs in lock step with vvo run")
    add("--interval", metavar="TIME", type=duration, help="between frames (default: 1s; 1min off the wall clock)")
    add("--duration", metavar="TIME", type=duration, help="on the frames' clock (default: for ever; 24h offline)")
    add("--speed", metavar="FACTOR", type=factor, help="how many times faster than real time the day passes")
    add("--time-of-day", metavar="HH:MM", type=time_of_day, default=0.0, help="where in the day to start")
    add("--heartbeat-timeout", metavar="TIME", type=duration, help="after valid_until (default: 2min, or two frames)")
    add("--telemetry", metavar="LIST", default="all", help="of all, sparse, and points, in which * is anything")
    add("--no-noise", action="store_true", help="leave out the 1%% noise on powers and 0.001 pu on voltages")
    add("--seed", type=int, default=1, help="of the noise")
    add("--json", action="store_true", help="print the true state, and each message received, as JSON Lines")
    given = parser.parse_args(arguments)

    built_in = CASES / f"{Path(given.model).name.lower()}.dss"
    script = built_in if built_in.is_file() and not Path(given.model).exists() else Path(given.model)
    if not script.is_file():
        parser.error(f"{given.model} is neither a file nor a built-in feeder")
    is_on_wall_clock = given.clock == "wall" and not given.offline
    interval_s = given.interval or (1 if is_on_wall_clock else 60)
    return Options(
        script=script.resolve(),
        name=given.name or default_name(script),
        bus=None if given.offline else given.bus,
        ca_file=given.ca_file,
        in_lock_step=not is_on_wall_clock,
        interval_s=interval_s,
        duration_s=given.duration or (SECONDS["d"] if given.offline else math.inf),
        speed=given.speed or (1 if is_on_wall_clock else math.inf),
        start_hour=given.time_of_day,
        heartbeat_timeout_s=given.heartbeat_timeout or max(120, 2 * interval_s),
        telemetry=[entry.strip().lower() for entry in given.telemetry.split(",")],
        has_noise=not given.no_noise,
        seed=given.seed,
        as_json=given.json,
    )
