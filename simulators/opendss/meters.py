"""The readings that the plant sends, and the truth behind them."""

from __future__ import annotations

import random
import re
from collections.abc import Iterable
from dataclasses import dataclass

from opendssdirect import dss

from options import InputError
from voltages import node_voltages, read_phasors, service_voltages, spread_out, terminal_nodes

POWER_NOISE = 0.01
VOLTAGE_NOISE_PU = 0.001
SPARSE_VOLTAGES = 10


@dataclass(frozen=True)
class Power:
    point: str
    element: str
    #: Where in the element's P, Q, P, Q… its terms are.
    terms: tuple[int, ...]
    #: From the kW or kvar into the element to the point's own unit and sign.
    scale: float


@dataclass(frozen=True)
class Truth:
    demand_mw: float
    losses_mw: float
    min_voltage_pu: float | None
    max_voltage_pu: float | None


def power_points(kind: str, quantities: tuple[str, str], sign: int, by_phase: bool) -> list[Power]:
    """At the first terminal of the active element."""
    element = dss.CktElement.Name()
    conductors = range(dss.CktElement.NumConductors())
    groups = {"": list(conductors)}
    if by_phase:
        groups = {f"/{node}": [k] for k, (_, node) in enumerate(terminal_nodes()) if k in conductors and node}
    return [
        Power(
            f"{kind}/{element.split('.', 1)[1].lower()}/{quantity}{suffix}",
            element,
            tuple(2 * k + part for k in group),
            sign / 1000,
        )
        for part, quantity in enumerate(quantities)
        for suffix, group in groups.items()
    ]


def all_power_points() -> list[Power]:
    plain = ("p_mw", "q_mvar")
    kinds = [
        (dss.Vsources, "source", plain, -1, True),
        (dss.PVsystems, "inverter", plain, -1, False),
        (dss.Generators, "generator", plain, -1, False),
        (dss.Storages, "generator", plain, -1, False),
        (dss.Loads, "load", plain, 1, False),
        (dss.Lines, "line", ("p_from_mw", "q_from_mvar"), 1, True),
    ]
    return [point for row in kinds for _ in row[0] for point in power_points(*row[1:])]


class Meters:
    """The devices' positions are always sent, and are not among these."""

    def __init__(self, telemetry: list[str], seed: int | None) -> None:
        self._random = None if seed is None else random.Random(seed)
        self._service = service_voltages()
        voltages = {each.point: each for each in [*node_voltages(), *self._service]}
        powers = all_power_points()
        self._producers = [each for each in powers if not each.point.startswith(("load/", "line/"))]
        names = [*voltages, *(each.point for each in powers)]
        chosen = {name for entry in telemetry for name in self._choose(entry, names)}
        self._voltages = [each for point, each in voltages.items() if point in chosen]
        self._powers = [each for each in powers if each.point in chosen]

    def _choose(self, entry: str, names: list[str]) -> list[str]:
        if entry == "all":
            return [name for name in names if not name.startswith("line/")]
        if entry == "sparse":
            return [each.point for each in self._producers] + [
                each.point for each in spread_out(self._service, SPARSE_VOLTAGES)
            ]
        pattern = re.compile(".*".join(map(re.escape, entry.split("*"))))
        matches = [name for name in names if pattern.fullmatch(name)]
        if not matches:
            raise InputError(f'--telemetry: "{entry}" is no point that this plant measures, nor "all" or "sparse"')
        return matches

    def read(self) -> dict[str, float]:
        phasors = read_phasors()
        values = {each.point: each.per_unit(phasors) + self._noise(VOLTAGE_NOISE_PU) for each in self._voltages}
        return values | {point: mw * (1 + self._noise(POWER_NOISE)) for point, mw in read_powers(self._powers).items()}

    def _noise(self, deviation: float) -> float:
        return self._random.gauss(0, deviation) if self._random else 0

    def truth(self) -> Truth:
        phasors = read_phasors()
        live = [pu for pu in (each.per_unit(phasors) for each in self._service) if pu > 1e-3]
        produced = read_powers(each for each in self._producers if each.terms[0] % 2 == 0)
        return Truth(
            sum(produced.values()), dss.Circuit.Losses()[0] / 1e6, min(live, default=None), max(live, default=None)
        )


def read_powers(powers: Iterable[Power]) -> dict[str, float]:
    values: dict[str, float] = {}
    element, terms = "", []
    for power in powers:
        if power.element != element:
            element = power.element
            dss.Circuit.SetActiveElement(element)
            terms = dss.CktElement.Powers()
        values[power.point] = power.scale * sum(terms[k] for k in power.terms)
    return values
