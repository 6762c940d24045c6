"""Times Ipopt on the Volt/VAR problem in polar form, without its function evaluations: ipopt.py CASE FRAMES."""

import json
import sys
from statistics import median
from typing import Any

import casadi as ca
import numpy as np
from tables import Case, drift, read_case

VMIN, VMAX = 0.95, 1.1
WARM = {"warm_start_init_point": "yes", "mu_init": 1e-6} | {
    f"warm_start_{name}": 1e-6
    for name in ("bound_push", "bound_frac", "slack_bound_push", "slack_bound_frac", "mult_bound_push")
}


def formulate(case: Case) -> tuple[dict[str, Any], dict[str, Any]]:
    """The problem, whose parameter is each bus's share of its load; and its bounds and start."""
    bus, base = case.bus, case.base_mva
    gen, branch = case.gen[case.gen[:, 7] > 0], case.branch[case.branch[:, 10] > 0]
    size = len(bus)
    row_of = {number: row for row, number in enumerate(bus[:, 0])}
    start, end, at = ([row_of[number] for number in column] for column in (branch[:, 0], branch[:, 1], gen[:, 0]))
    variables: list[tuple[Any, ...]] = []

    def variable(first: Any, low: Any, high: Any) -> Any:
        symbol = ca.MX.sym("x", len(first))
        variables.append((symbol, *np.broadcast_arrays(np.clip(first, low, high), low, high)))
        return symbol

    def spread(rows: Any, values: Any, length: int = size) -> Any:
        count = len(rows)
        return ca.mtimes(ca.DM.triplet(list(rows), list(range(count)), ca.DM.ones(count), length, count), values)

    def per_bus(column: int) -> Any:
        return np.bincount(at, gen[:, column], size) / base

    is_slack, angles = bus[:, 1] == 3, np.radians(bus[:, 8])
    va = variable(angles, np.where(is_slack, angles, -np.inf), np.where(is_slack, angles, np.inf))
    vm = variable(bus[:, 7], VMIN, VMAX)
    held, slack, shunts = np.unique(at), np.flatnonzero(is_slack), np.flatnonzero(bus[:, 5])
    produced_q = spread(held, variable(per_bus(2)[held], per_bus(4)[held], per_bus(3)[held]))
    produced_p = per_bus(1) + spread(slack, variable(np.zeros(len(slack)), -np.inf, np.inf))
    full = bus[shunts, 5] / base
    susceptance = spread(shunts, variable(full, np.minimum(full, 0), np.maximum(full, 0)))

    # The file's ratio is divided by a tap, which transformers between the same two buses share.
    tapped = np.flatnonzero(branch[:, 8])
    ratio = np.where(branch[:, 8] == 0, 1, branch[:, 8])
    pairs, gang = np.unique(branch[tapped, :2], axis=0, return_inverse=True)
    low, high = np.zeros(len(pairs)), np.full(len(pairs), np.inf)
    np.maximum.at(low, gang, ratio[tapped] / np.maximum(1.1, ratio[tapped]))
    np.minimum.at(high, gang, ratio[tapped] / np.minimum(0.9, ratio[tapped]))
    tap = 1 + spread(tapped, variable(np.ones(len(pairs)), low, high)[gang.tolist()] - 1, len(branch))

    y = 1 / (branch[:, 2] + 1j * branch[:, 3])
    g, b, own_b = ca.DM(y.real), ca.DM(y.imag), ca.DM(y.imag + branch[:, 4] / 2)
    near, far = vm[start] * tap / ratio, vm[end]
    turn = va[start] - va[end] - np.radians(branch[:, 9])
    cos, sin = near * far * ca.cos(turn), near * far * ca.sin(turn)
    p_from, p_to = g * (near**2 - cos) - b * sin, g * (far**2 - cos) + b * sin
    q_from, q_to = b * cos - own_b * near**2 - g * sin, b * cos - own_b * far**2 + g * sin

    share = ca.MX.sym("share", size)
    active = spread(start, p_from) + spread(end, p_to) + (share * bus[:, 2] + vm**2 * bus[:, 4]) / base - produced_p
    reactive = spread(start, q_from) + spread(end, q_to) + share * bus[:, 3] / base - vm**2 * susceptance - produced_q
    symbols, *columns = zip(*variables, strict=True)
    problem = {"x": ca.vertcat(*symbols), "p": share, "f": ca.sum1(p_from + p_to), "g": ca.vertcat(active, reactive)}
    return problem, dict(zip(("x0", "lbx", "ubx"), map(np.concatenate, columns), strict=True)) | {"lbg": 0, "ubg": 0}


def race(case: Case, frames: int, strategy: str, is_warm: bool) -> dict[str, float] | None:
    problem, given = formulate(case)
    common = {"print_level": 0, "sb": "yes", "tol": 1e-6, "max_iter": 300, "mu_strategy": strategy}
    cold, warm = (
        ca.nlpsol("vvo", "ipopt", problem, {"print_time": False, "record_time": True, "ipopt": common | more})
        for more in ({}, WARM)
    )
    result = cold(p=1, **given)
    times, iterations = [], []
    for frame in range(1, frames + 1):
        last = {"x0": result["x"], "lam_x0": result["lam_x"], "lam_g0": result["lam_g"]} if is_warm else {}
        solver = warm if is_warm else cold
        result = solver(p=drift(len(case.bus), frame), **(given | last))
        stats = solver.stats()
        if not stats["success"]:
            return None
        evaluating = sum(seconds for name, seconds in stats.items() if name.startswith("t_wall_nlp_"))
        times.append(1000 * (stats["t_wall_total"] - evaluating))
        iterations.append(stats["iter_count"])
    return {"ms": median(times), "iterations": median(iterations), "lossesMw": float(result["f"]) * case.base_mva}


def main(path: str, frames: int) -> None:
    case = read_case(path)
    results = {}
    for start, count in (("cold", frames // 5), ("warm", frames)):
        runs = (race(case, count, strategy, start == "warm") for strategy in ("adaptive", "monotone"))
        results[start] = min((run for run in runs if run), key=lambda run: run["ms"]) | {"frames": count}
    print(json.dumps(results))


if __name__ == "__main__":
    main(sys.argv[1], int(sys.argv[2]))
