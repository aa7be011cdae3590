"""Which plot a subject gets."""

import inspect
from collections.abc import Callable
from typing import Any

from matplotlib.figure import Figure

from fea.errors import InputError
from trussopt.model.layout import OpenModel
from trussopt.model.record import ModelRecord
from trussopt.reading.text import PathLike
from trussopt.reading.wording import kind_of, suggestion
from trussopt.tasks.analysis import AnalysisRecord, analyze
from trussopt.tasks.assessment import AssessmentRecord
from trussopt.tasks.experiments.experiment import FindingsRecord
from trussopt.tasks.layout.result import LayoutRecord
from trussopt.tasks.parts.part import PartRecord
from trussopt.tasks.result import ResultRecord
from trussopt.tasks.tradeoff import FrontRecord
from trussopt.tasks.trials import ComparisonRecord
from trussopt.views.plots import charts, curves, effects, layouts, shapes
from trussopt.views.plots.canvas import Canvas
from trussopt.views.plots.drafting import pages
from trussopt.views.plots.naming import case_index, check_color, influence_of
from trussopt.views.plots.sketches import sketch
from trussopt.views.plots.suffixes import check_suffix

Drawing = tuple[Callable[..., Any], Any]
OF_TRUSS: dict[str, Callable[..., Any]] = {
    "deformed": shapes.deformed,
    "mode": shapes.modes,
    "buckling": shapes.buckling,
    "path": curves.path,
    "influence": curves.influence,
    "drawing": pages.drawing,
    "forces": pages.forces,
}


def _drawings(subject: object) -> dict[str, Drawing]:
    """Those that suit the subject, the usual one first."""
    if isinstance(subject, OpenModel):
        return {"region": (layouts.region, subject)}
    if isinstance(subject, ModelRecord):
        return _drawings(analyze(subject))
    if isinstance(subject, AnalysisRecord):
        order = list(OF_TRUSS) if subject.cases or not subject.frequencies else ["mode", *OF_TRUSS]
        return {kind: (OF_TRUSS[kind], subject) for kind in order} | (
            _drawings(subject.assessment) if subject.assessment else {}
        )
    if isinstance(subject, AssessmentRecord):
        return {"tolerances": (charts.tolerances, subject)}
    if isinstance(subject, ResultRecord):
        own = subject.analysis or subject.assessment
        laid = {
            "layout": layouts.overview,
            "ideal": layouts.ideal,
            "buildable": layouts.buildable,
            "masses": layouts.masses,
        }
        first = {kind: (each, subject) for kind, each in laid.items() if isinstance(subject, LayoutRecord)}
        return first | (_drawings(own) if own else {}) | {"convergence": (charts.convergence, subject)}
    if isinstance(subject, PartRecord):
        return (_drawings(subject.assessment) if subject.assessment else {}) | {"sketch": (sketch, subject)}
    if isinstance(subject, FindingsRecord):
        return {"effects": (effects.effects_chart, subject)}
    if isinstance(subject, FrontRecord):
        return {"front": (charts.front, subject)}
    if isinstance(subject, ComparisonRecord):
        return {"convergence": (charts.bands, subject)}
    raise InputError(f"plot: cannot draw {kind_of(subject)}; give a result, an analysis or a model")


def draw(subject: object, kind: str | None, canvas: Canvas, options: dict[str, Any], path: PathLike = "") -> Figure:
    """`path` is the file for which it is meant."""
    drawings = _drawings(subject)
    kind = kind or ("mode" if "mode" in options else "influence" if "member" in options else next(iter(drawings)))
    if kind not in drawings:
        raise InputError(f"plot: there is no {kind!r} plot of this {kind_of(subject)}{suggestion(kind, drawings)}")
    if path:
        check_suffix(path, kind)
    function, content = drawings[kind]
    _check_options(function, kind, options)
    figure: Figure = function(canvas, content, **options).figure.figure
    return figure


def check_request(model: ModelRecord, kind: str | None, options: dict[str, Any]) -> None:
    """Whatever can be refused before the truss is sized or analysed."""
    kind = kind or "deformed"
    _check_options(OF_TRUSS.get(kind) or getattr(charts, kind), kind, options)
    if kind == "influence":
        influence_of(model.brief, **options)
    elif "case" in options:
        case_index(model.brief, options["case"])
    if "color" in options:
        check_color(options["color"])


def _check_options(function: Callable[..., Any], kind: str, options: dict[str, Any]) -> None:
    known = list(inspect.signature(function).parameters)[2:]
    for name in options:
        if name not in known:
            raise InputError(f"plot: a {kind} plot has no option {name!r}{suggestion(name, known)}")
