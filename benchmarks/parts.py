"""Parts in a loop over 50 loads: by their own candidates, and by the general search on the same problem.

Each time is of the whole call, from reading the requirements to the checked part. On both sides that is a search
in the usual steps and one without, which gives their cost. Takes about ten minutes; a number
as the argument gives the general search only so many of the loads.
"""

import sys
import time
from unittest.mock import patch

import numpy as np

from benchmarks.measure import header, on_one_thread, row
from designs.components.requirements import PartProblem
from trussopt import Spring, Vessel, WeldedBeam

LOADS = np.linspace(1, 5, 50)
PARTS = {
    "spring": lambda x: Spring(max_load=f"{40 * x} N", travel="50 mm", max_outside_diameter="40 mm"),
    "vessel": lambda x: Vessel(
        pressure=f"{6 * x} bar", volume="2000 L", allowable_stress="138 MPa", corrosion_allowance="2 mm"
    ),
    "welded beam": lambda x: WeldedBeam(
        load=f"{2 * x} kip", length="14 in", allowable_shear="13.6 ksi", allowable_bending="30 ksi"
    ),
}


def sized(make, load):
    start = time.process_time()
    part = make(load).size()
    seconds = time.process_time() - start
    return (
        seconds,
        part.objective if part.feasible else np.inf,
        part.objective / part.to_dict().get("objective_without_steps", np.nan),
    )


def main(count):
    header(
        "Part",
        "Own candidates, ms",
        "General search, ms",
        "Ratio",
        "Loads compared",
        "Better",
        "Worse",
        "Steps add, mean %",
        "Most, %",
    )
    shared = np.linspace(0, len(LOADS) - 1, count).astype(int)
    for name, make in PARTS.items():
        own = np.array([sized(make, load) for load in LOADS])
        with patch.object(PartProblem, "proposals", lambda *_: iter(())):
            general = np.array([sized(make, load) for load in LOADS[shared]])
        ours, theirs = own[shared, 1], general[:, 1]
        times = 1e3 * own[:, 0].mean(), 1e3 * general[:, 0].mean()
        better, worse = (int((a < b * (1 - 1e-6)).sum()) for a, b in ((ours, theirs), (theirs, ours)))
        row(
            name,
            *times,
            times[1] / times[0],
            count,
            better,
            worse,
            100 * (own[:, 2].mean() - 1),
            100 * (own[:, 2].max() - 1),
        )


if __name__ == "__main__":
    on_one_thread()
    main(int(sys.argv[1]) if sys.argv[1:] else len(LOADS))
