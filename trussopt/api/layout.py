"""`layout`, and what it gives."""

from trussopt.api.model import Model, model_record
from trussopt.api.optimization import Result
from trussopt.api.public import Saved, publish
from trussopt.reading.text import PathLike
from trussopt.tasks.layout.result import LayoutRecord
from trussopt.tasks.layout.task import lay_out
from trussopt.tasks.optimization import Watcher


class Layout(Result, Saved[LayoutRecord]):  # type: ignore[misc]
    """A Result, whose `model` is an ordinary one with the members that were found.

    It is never `proven`, and has no `lower_bound`. Its `evaluations` and `history` are those of the last sizing of the
    chosen truss.

    Attributes:
        volume: Of its members.
        plastic_volume: The optimum of the linear program on the whole grid; None if the run was stopped before that.
    """

    volume: float
    plastic_volume: float | None

    @property
    def alternatives(self) -> dict[int, Result]:
        """The best Result that was sized with each number of members. Only the best were searched in full."""
        return {count: publish(each) for count, each in self.record.alternatives.items()}  # type: ignore[attr-defined]


def layout(
    model: Model | PathLike,
    *,
    seed: int = 1,
    effort: float = 1.0,
    time_limit: float | None = None,
    progress: Watcher | None = None,
) -> Layout:
    """Find the members, their sizes and the places of the nodes, for a model with a `layout` table and no `members`.

    >>> bracket = Model(
    ...     units={"length": "m", "force": "kN", "mass": "kg"},
    ...     nodes=[["a", 0, 0], ["b", 0, 2], ["tip", 1, 1]],
    ...     supports=[["a", "xy"], ["b", "xy"]],
    ...     materials={"steel": {"E": "210 GPa", "density": 7850}},
    ...     defaults={"size": {"min": 1e-5, "max": 1e-2}, "allowable_tension": 1e5, "allowable_compression": 1e5},
    ...     cases={"hoist": {"loads": [["tip", 0, -50]]}},
    ...     layout={"region": [[0, 0], [1, 2]], "spacing": 0.5},
    ... )
    >>> found = layout(bracket, effort=0.01)
    >>> round(found.objective, 2), round(found.volume / found.plastic_volume, 4)
    (7.85, 1.0)

    The same seed gives the same result. `effort` scales how many layouts are tried. `time_limit`, `progress` and
    Ctrl-C end the search as in `optimize`; the best layout so far is then still sized.
    """
    return publish(lay_out(model_record(model), seed, effort, time_limit, progress))
