"""Times pandapower's load flow while the load drifts, at its fastest settings: load_flow.py NAME FRAMES."""

import json
import sys
from statistics import median
from time import perf_counter

import pandapower
import pandapower.networks
from tables import drift


def main(name: str, frames: int) -> None:
    net = getattr(pandapower.networks, name)()
    p_mw, q_mvar = net.load.p_mw.copy(), net.load.q_mvar.copy()
    pandapower.runpp(net)
    times = []
    for frame in range(1, frames + 1):
        share = drift(len(net.bus), frame)[net.load.bus]
        net.load.p_mw, net.load.q_mvar = p_mw * share, q_mvar * share
        start = perf_counter()
        pandapower.runpp(net, init="results", recycle={"bus_pq": True, "trafo": False, "gen": False})
        times.append(1000 * (perf_counter() - start))
    print(json.dumps({"ms": median(times)}))


if __name__ == "__main__":
    main(sys.argv[1], int(sys.argv[2]))
