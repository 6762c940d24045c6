"""The circuit's voltages, as the contract's points."""

from __future__ import annotations

import math
from collections import defaultdict, deque
from dataclasses import dataclass

from opendssdirect import dss

#: Between two nodes: a phase and a neutral, two phases, or the halves of a centre-tapped winding.
NOMINAL_BETWEEN_NODES = (1, math.sqrt(3), 2)


@dataclass(frozen=True)
class Voltage:
    bus: str
    #: OpenDSS's node numbers; the second is 0 for the ground.
    nodes: tuple[int, int]
    base_volts: float

    @property
    def point(self) -> str:
        first, second = self.nodes
        return f"bus/{self.bus}/vm_pu/{first}-{second}" if second else f"bus/{self.bus}/vm_pu/{first}"

    @property
    def first_node(self) -> str:
        return f"{self.bus}.{self.nodes[0]}"

    def per_unit(self, phasors: dict[str, complex]) -> float:
        first, second = (phasors.get(f"{self.bus}.{node}", 0j) for node in self.nodes)
        return abs(first - second) / self.base_volts


def read_phasors() -> dict[str, complex]:
    parts = dss.Circuit.AllBusVolts()
    return dict(zip(dss.Circuit.AllNodeNames(), map(complex, parts[::2], parts[1::2]), strict=True))


def base_volts(bus: str) -> float:
    dss.Circuit.SetActiveBus(bus)
    return 1000 * float(dss.Bus.kVBase())


def terminal_nodes() -> list[tuple[str, int]]:
    """The bus and the node of each conductor of the active element."""
    buses = [bus.split(".")[0].lower() for bus in dss.CktElement.BusNames()]
    conductors = dss.CktElement.NumConductors()
    return [(buses[k // conductors], int(node)) for k, node in enumerate(dss.CktElement.NodeOrder())]


def node_voltages() -> list[Voltage]:
    nodes = [name.rsplit(".", 1) for name in dss.Circuit.AllNodeNames()]
    return [Voltage(bus, (int(node), 0), base_volts(bus)) for bus, node in nodes]


def service_voltages() -> list[Voltage]:
    """Those at the loads' terminals."""
    found: dict[str, Voltage] = {}
    for _ in dss.Loads:
        conductors = terminal_nodes()
        bus, phases, is_delta = conductors[0][0], dss.CktElement.NumPhases(), dss.Loads.IsDelta()
        rated_volts = 1000 * dss.Loads.kV() / (1 if is_delta or phases == 1 else math.sqrt(3))
        base = base_volts(bus)
        for phase in range(phases):
            other = (phase + 1) % len(conductors) if is_delta else phases
            first, second = sorted((conductors[phase][1], conductors[other][1]), key=lambda node: node or math.inf)
            misses = {abs(nominal * base - rated_volts): nominal for nominal in NOMINAL_BETWEEN_NODES}
            voltage = Voltage(bus, (first, second), base * (misses[min(misses)] if second else 1))
            if first != second:
                found.setdefault(voltage.point, voltage)
    return list(found.values())


def spread_out(voltages: list[Voltage], count: int) -> list[Voltage]:
    """Again and again, the voltage that lies the most elements away from the source and from those chosen."""
    neighbours: defaultdict[str, list[str]] = defaultdict(list)
    more = dss.PDElements.First()
    while more:
        nodes = [f"{bus}.{node}" for bus, node in terminal_nodes()]
        conductors = dss.CktElement.NumConductors()
        for k in range(conductors, len(nodes)):
            ends = nodes[k % conductors], nodes[k]
            if not any(end.endswith(".0") for end in ends):
                neighbours[ends[0]].append(ends[1])
                neighbours[ends[1]].append(ends[0])
        more = dss.PDElements.Next()
    hops: dict[str, int] = {}

    def reach_from(starts: list[str]) -> None:
        hops.update(dict.fromkeys(starts, 0))
        waiting = deque(starts)
        while waiting:
            node = waiting.popleft()
            further = [each for each in neighbours[node] if hops.get(each, math.inf) > hops[node] + 1]
            hops.update(dict.fromkeys(further, hops[node] + 1))
            waiting.extend(further)

    reach_from([f"{bus}.{node}" for _ in dss.Vsources for bus, node in terminal_nodes()])
    chosen: list[Voltage] = []
    while len(chosen) < min(count, len(voltages)):
        farthest = max((each for each in voltages if each not in chosen), key=lambda each: hops.get(each.first_node, 0))
        chosen.append(farthest)
        reach_from([farthest.first_node])
    return chosen
