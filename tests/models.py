"""Models and reference figures for tests and benchmarks."""

import json
from pathlib import Path

from trussopt import Model, load

ROOT = Path(__file__).parents[1]
SAMPLES = ROOT / "tests" / "samples"
BEST_KNOWN = json.loads((SAMPLES / "best-known.json").read_text())
SI = {"length": "m", "force": "N", "mass": "kg"}
STEEL = {"steel": {"E": 200e9, "density": 7850, "fy": 355e6, "fu": 510e6, "expansion": 12e-6}}


def triangle(**changes):
    keys = {
        "units": SI,
        "nodes": [[1, 0, 0], [2, 4, 0], [3, 2, 1.5]],
        "members": [[1, 1, 2, "tie"], [2, 1, 3, "rafter"], [3, 2, 3, "rafter"]],
        "supports": [[1, "xy"], [2, "y"]],
        "materials": STEEL,
        "defaults": {"area": 1e-3},
        "cases": {"snow": {"loads": [[3, 0, -30e3]]}},
    }
    return Model(**keys | changes)


def bar(**changes):
    """One metre long, pinned at node 1 and free to slide along itself at node 2."""
    keys = {"nodes": [[1, 0, 0], [2, 1, 0]], "members": [[1, 1, 2]], "cases": {}}
    return triangle(**keys | changes)


def reaching(target, sign=1):
    """A `progress` that ends a search at this objective. A whole search goes on long after, and only does better."""
    return lambda state: state.feasible and sign * state.objective < sign * target


def with_defaults(name, **defaults):
    model = load(name)
    return model.replace(defaults=model.to_dict()["defaults"] | defaults)
