"""The contract's messages and times. A time here is in whole milliseconds since 1970."""

from __future__ import annotations

import json
import math
import re
from dataclasses import dataclass
from datetime import datetime, timedelta, timezone

EPOCH = datetime(1970, 1, 1, tzinfo=timezone.utc)
MILLISECOND = timedelta(milliseconds=1)
ISO_TIME = re.compile(r"(\d{4}-\d\d-\d\dT\d\d:\d\d:\d\d)(\.\d+)?(Z|[+-]\d\d:?\d\d)")


@dataclass(frozen=True)
class Setpoints:
    #: The epoch and the sequence number.
    order: tuple[int, int]
    valid_until_ms: int
    based_on_ms: int | None
    commands: list[tuple[str, float]]


@dataclass(frozen=True)
class Status:
    state: str
    based_on_ms: int | None


def format_time(time_ms: int) -> str:
    return (EPOCH + time_ms * MILLISECOND).isoformat(timespec="milliseconds").replace("+00:00", "Z")


def parse_time(value: object) -> int:
    if not isinstance(value, str):
        return round(number(value))
    match = ISO_TIME.fullmatch(value)
    if not match:
        raise ValueError(value)
    whole = datetime.strptime(match[1] + match[3], "%Y-%m-%dT%H:%M:%S%z")
    return (whole - EPOCH) // MILLISECOND + round(1000 * float(match[2] or 0))


def number(value: object) -> float:
    if isinstance(value, bool) or not isinstance(value, (int, float)) or not math.isfinite(value):
        raise ValueError(value)
    return value


#: What reading a message of the wrong shape raises.
MALFORMED = (ValueError, TypeError, KeyError, AttributeError, OverflowError, RecursionError)


def parse_setpoints(payload: bytes) -> Setpoints | None:
    """None for anything that is not a whole message."""
    try:
        message = json.loads(payload)
        return Setpoints(
            order=(int(number(message["epoch"])), int(number(message["seq"]))),
            valid_until_ms=parse_time(message["valid_until"]),
            based_on_ms=parse_time(message["based_on"]) if message.get("based_on") else None,
            commands=[(each["point"].lower(), number(each["value"])) for each in message["commands"]],
        )
    except MALFORMED:
        return None


def parse_status(payload: bytes) -> Status | None:
    try:
        message = json.loads(payload)
        return Status(str(message["state"]), parse_time(message["based_on"]) if message.get("based_on") else None)
    except MALFORMED:
        return None
