"""The files that a command was asked for: checked before the work, and written after it."""

import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import trussopt
from fea.errors import InputError, TrussoptError
from trussopt.cli.streams import printable
from trussopt.exchange.formats import writer
from trussopt.reading.documents import as_json
from trussopt.reading.text import check_writable, write_text
from trussopt.reading.wording import suggestion
from trussopt.views import plots
from trussopt.views.plots.suffixes import check_suffix, is_film
from trussopt.views.report import check_report_suffix

VIEWS = ("drawing", "forces", "deformed", "mode", "buckling", "path", "influence", "tolerances", "convergence")


@dataclass
class Outputs:
    inputs: Sequence[str | Path | None]
    json: str | None = None
    plot: Path | None = None
    exports: Sequence[Path] = ()
    save: Path | None = None
    view: str | None = None
    plot_options: dict[str, Any] = field(default_factory=dict)
    report: Path | None = None
    csv: Path | None = None
    usual_view: str | None = None  # where the command's plot can move

    def __post_init__(self) -> None:
        self.plot_options = {key: v for key, v in self.plot_options.items() if v is not None and v is not False}
        self.view, _, which = (self.view or "").partition(":")
        if which and not (self.view == "influence" or (self.view == "mode" and which.isdecimal())):
            raise InputError(f"--view: only mode:NUMBER and influence:MEMBER have a colon; not {self.view}:{which}")
        if self.view and self.view not in VIEWS:
            raise InputError(f"--view: there is no view {self.view!r}{suggestion(self.view, VIEWS)}")
        if which:
            self.plot_options |= {"mode": int(which)} if self.view == "mode" else {"member": which}
        if self.plot:
            check_suffix(self.plot, self.view or self.usual_view)
            if is_film(self.plot) and self.plot_options.get("scale") == 0:
                raise InputError(f"{self.plot}: nothing moves at --scale 0")
        elif self.view or self.plot_options:
            raise InputError(f"--{next(iter(self.plot_options), 'view')} changes the plot, so it needs --plot FILE")
        for path in self.exports:
            writer(path, "exports")
        if self.report:
            check_report_suffix(self.report)
        if self.save:
            writer(self.save, "saves")
        taken = {Path(name).resolve() for name in self.inputs if name and Path(name).is_file()}
        written: set[Path] = set()
        for path in self.files:
            check_writable(path)
            if path.resolve() in written or (path.resolve() in taken and path is not self.save):
                raise InputError(f"{path}: this would overwrite another input or output of the command")
            written.add(path.resolve())

    def check_against(self, target: Any) -> None:
        """That a truss has what the plot names."""
        if self.plot and isinstance(target, trussopt.Model):
            from trussopt.model.record import ModelRecord
            from trussopt.views.plots.choice import check_request

            if isinstance(target.record, ModelRecord):
                check_request(target.record, self.view, self.plot_options)

    @property
    def files(self) -> list[Path]:
        named = self.save, self.json, *self.exports, self.csv, self.report, self.plot
        return [Path(p) if isinstance(p, str) else p for p in named if p and p != "-"]

    @property
    def quiet(self) -> bool:
        """Whether standard output is kept for JSON."""
        return self.json == "-"

    @contextmanager
    def written_after(self, subject: Any) -> Iterator[None]:
        """The block shows the subject. The files are written even if that fails, or is interrupted."""
        try:
            yield
        finally:
            self._write(subject)

    def _write(self, subject: Any) -> None:
        """Each is tried, whatever became of the others."""
        analysis = getattr(subject, "analysis", subject)
        jobs: list[tuple[Any, Callable[[Any], object]]] = [
            (self.save, lambda path: analysis.model.save(path)),
            (self.json, lambda path: _write_json(subject, path)),
            *((each, lambda path: analysis.export(path)) for each in self.exports),
            (self.csv, lambda path: subject.write_csv(path)),
            (self.report, lambda path: trussopt.write_report(subject, path)),
            (self.plot, lambda path: self._draw(subject, path)),
        ]
        written, errors = [], list[Exception]()
        for path, job in jobs:
            try:
                if path:
                    job(path)
                    written.append(str(path))
            except OSError as error:
                errors.append(InputError(f"{path}: cannot be written: {error.strerror or error}"))
            except Exception as error:
                errors.append(error)
        if written and not self.quiet:
            print(printable(f"Wrote {', '.join(written)}."))
        errors.sort(key=lambda error: not isinstance(error, TrussoptError))
        for other in errors[:-1]:
            print(printable(f"Error: {other}"), file=sys.stderr)
        if errors:
            raise errors[-1]

    def _draw(self, subject: Any, path: Path) -> None:
        plots.write(subject.record, path, self.view or None, **self.plot_options)


@contextmanager
def salvaging(deliver: Callable[[Any], None]) -> Iterator[None]:
    """An error in a search, such as a dead worker, still ends the command, but after the work so far is delivered."""
    try:
        yield
    except Exception as error:
        if "result" in vars(error):
            deliver(vars(error)["result"])
        raise


def _write_json(subject: Any, path: str) -> None:
    text = as_json(subject.to_dict())
    sys.stdout.write(text) if path == "-" else write_text(path, text)
