"""The tables of a MATPOWER case that holds plain numbers, and the load drift of the benchmark."""

import re
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

Numbers = NDArray[np.float64]


@dataclass(frozen=True)
class Case:
    base_mva: float
    bus: Numbers
    gen: Numbers
    branch: Numbers


def read_case(path: str) -> Case:
    text = re.sub(r"%.*", "", Path(path).read_text(encoding="latin-1"))

    def table(name: str) -> Numbers:
        body = re.findall(rf"mpc\.{name}\s*=\s*\[(.*?)\]", text, re.DOTALL)[0]
        return np.array([row.split() for row in re.split(r"[;\n]", body) if row.strip()], dtype=float)

    return Case(float(re.findall(r"mpc\.baseMVA\s*=\s*([\d.]+)", text)[0]), table("bus"), table("gen"), table("branch"))


def drift(buses: int, frame: int) -> Numbers:
    """Each bus's load in a frame, as a share of the file's."""
    return 1 + 0.02 * np.sin(0.1 * frame) * np.cos(2.399963 * np.arange(buses) + 0.05 * frame)
