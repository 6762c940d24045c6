"""Runs the plant: on the wall clock, in lock step with the controller, or with no bus."""

from __future__ import annotations

import math
import signal
import sys
import time

from link import Link
from messages import Status, parse_setpoints, parse_status
from options import InputError, Options
from plant import Plant

#: A frame sent before the controller listened is lost, so it is sent again this often.
RESEND_S = 2
#: How long the lock step waits for a controller that is there. For one that is not, it waits for ever.
PATIENCE_S = 30


def wall_ms() -> int:
    return round(1000 * time.time())


def frame_count(options: Options) -> float:
    return options.duration_s / options.interval_s - 1e-9


def run_on_wall_clock(plant: Plant, link: Link, options: Options) -> None:
    while not link.is_subscribed:
        time.sleep(0.01)
    start_s = time.monotonic()
    frame = last_frame = 0
    while frame < frame_count(options):
        now_ms = wall_ms()
        values = plant.advance(now_ms, (frame - last_frame) * options.interval_s * options.speed)
        if values:
            link.publish_frame(now_ms, values)
        # A frame that is missed is not made up for.
        last_frame, frame = frame, max(frame, math.floor((time.monotonic() - start_s) / options.interval_s)) + 1
        while (left_s := start_s + frame * options.interval_s - time.monotonic()) > -options.interval_s:
            message = link.next_message(left_s)
            if message is None:
                break
            if message[0] == "setpoints":
                plant.receive(parse_setpoints(message[1]), wall_ms())


class LockStep:
    """Simulated time stands still until the controller has answered a frame."""

    def __init__(self, plant: Plant, link: Link) -> None:
        self._plant = plant
        self._link = link
        self._status = Status("offline", None)
        self._commanded_ms = 0

    def exchange(self, now_ms: int, values: dict[str, float]) -> int:
        """Returns the time of the controller's newest frame, which is later where only the plant was restarted."""
        resend_s = 0.0
        deadline_s = math.inf
        has_said_so = False
        while not (resend_s and self._is_answered(now_ms)) and time.monotonic() < deadline_s:
            has_controller = self._link.is_subscribed and self._status.state != "offline"
            deadline_s = min(deadline_s, time.monotonic() + PATIENCE_S) if has_controller else math.inf
            if time.monotonic() >= resend_s:
                if resend_s and not has_controller and not has_said_so:
                    print("Waiting for vvo run --clock stream, with the same name.", file=sys.stderr, flush=True)
                    has_said_so = True
                self._link.publish_frame(now_ms, values)
                resend_s = time.monotonic() + RESEND_S
            self._take(self._link.next_message(resend_s - time.monotonic()), now_ms)
        return max(now_ms, self._status.based_on_ms or 0)

    def _take(self, message: tuple[str, bytes] | None, now_ms: int) -> None:
        if message and message[0] == "status":
            self._status = parse_status(message[1]) or self._status
        elif message:
            setpoints = parse_setpoints(message[1])
            self._plant.receive(setpoints, now_ms)
            self._commanded_ms = (setpoints and setpoints.based_on_ms) or self._commanded_ms

    def _is_answered(self, now_ms: int) -> bool:
        """Status and setpoints have topics of their own, so either may come first."""
        based_on_ms = self._status.based_on_ms or 0
        is_complete = self._status.state != "controlling" or self._commanded_ms >= now_ms
        return based_on_ms > now_ms or (based_on_ms == now_ms and is_complete)


def run_in_steps(plant: Plant, link: Link | None, options: Options) -> None:
    lock_step = link and LockStep(plant, link)
    now_ms = wall_ms()
    frame = 0
    while frame < frame_count(options):
        began_s = time.monotonic()
        values = plant.advance(now_ms, options.interval_s if frame else 0)
        if lock_step and values:
            now_ms = lock_step.exchange(now_ms, values)
        now_ms += round(1000 * options.interval_s)
        frame += 1
        time.sleep(max(0, began_s + options.interval_s / options.speed - time.monotonic()))


def run(options: Options) -> int:
    """Returns the exit status."""
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    link = None
    try:
        plant = Plant(options)
        link = Link(options.bus, options.name, options.ca_file) if options.bus else None
        if link and not options.in_lock_step:
            run_on_wall_clock(plant, link, options)
        else:
            run_in_steps(plant, link, options)
    except InputError as error:
        print(error, file=sys.stderr)
        return 2
    except (KeyboardInterrupt, BrokenPipeError):
        pass
    finally:
        if link:
            link.close()
    return 0
