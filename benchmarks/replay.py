"""The whole `run` command on a study, and the replay's kernel beside the same rule in Python.

python benchmarks/replay.py ../shared/studies/us_typical_days.yaml
"""

import json
import sys
import tempfile
from pathlib import Path
from timeit import repeat

import numpy as np
from measuring import measure

from osemosys_intermittency.dispatch.bus import build_bus_system
from osemosys_intermittency.dispatch.kernel import dispatch_greedily
from osemosys_intermittency.dispatch.system import sort_by_merit
from osemosys_intermittency.model.read import read_inputs


def in_python(net_load, available, power, efficiency, start, reserve, ceiling):
    """The kernel's rule on lists, which Python is far quicker with than with arrays."""
    now, stores = list(start), range(len(start))
    level, flow = [[] for _ in stores], [[] for _ in stores]
    output, gap = [[] for _ in available], []
    for t, need in enumerate(net_load):
        gain = [min(max(reserve[s][t] - now[s], 0.0), power[s]) for s in stores]
        give = [min(max(now[s] - ceiling[s][t], 0.0), power[s]) for s in stores]
        for s in stores:
            need += gain[s] / efficiency[s] - give[s]
        for s in stores:
            if need < 0:
                room = min(power[s], ceiling[s][t] - now[s]) - gain[s]
                take = min(-need, max(room, 0.0) / efficiency[s])
                gain[s] += take * efficiency[s]
                need += take
            elif now[s] > reserve[s][t]:
                more = min(need, min(power[s], now[s] - reserve[s][t]) - give[s])
                give[s] += more
                need -= more
            now[s] += gain[s] - give[s]
            level[s].append(now[s])
            flow[s].append(give[s] - gain[s] / efficiency[s])
        for plant, made in zip(available, output, strict=True):
            made.append(min(max(need, 0.0), plant[t]))
            need -= made[-1]
        gap.append(need)
    return level, flow, output, gap


if __name__ == "__main__":
    study = Path(sys.argv[1])
    with tempfile.TemporaryDirectory() as name:
        command = [
            sys.executable,
            "-m",
            "osemosys_intermittency",
            "run",
            study,
            "--out",
            f"{name}/o",
        ]
        _, run = measure(command), measure(command)
        capacity = json.loads(Path(name, "o", "summary.json").read_bytes())["capacity"]
    print(f"Whole command, kernel cached: {run.seconds:.1f} s, {run.megabytes:.0f} MB")

    inputs = read_inputs(study)
    system = build_bus_system(inputs, inputs.record).sized(capacity)
    merit, full = sort_by_merit(system), np.array([store.energy for store in system.stores])
    power, efficiency = np.array([(s.capacity, s.efficiency) for s in system.stores]).T.copy()
    reserve = np.zeros((len(full), len(system.demand)))
    arrays = (
        merit.net_load,
        merit.available,
        power,
        efficiency,
        full,
        reserve,
        reserve + full[:, None],
    )
    lists = [array.tolist() for array in arrays]
    np.testing.assert_allclose(dispatch_greedily(*arrays)[3], in_python(*lists)[3], atol=1e-9)
    fast = min(repeat(lambda: dispatch_greedily(*arrays), number=1, repeat=20))
    slow = min(repeat(lambda: in_python(*lists), number=1, repeat=5))
    print(
        f"Kernel {fast * 1e3:.2f} ms, Python {slow * 1e3:.0f} ms: {slow / fast:.0f} times as fast"
    )
