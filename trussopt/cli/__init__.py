"""Floor 6: the `trussopt` command. Each command imports what it needs when it runs, so that `--help` is quick."""

import gc
import logging
import sys
import traceback

from trussopt._shadowing import check_packages
from trussopt.cli.streams import FAULT, INTERRUPTED, PIPE_CLOSED, REFUSED, guarded, printable


def main(arguments: list[str] | None = None) -> None:
    """Exit status: 0 if all limits are met, 1 if one is not, and for nothing else; see docs/reference/commands.md."""
    gc.set_threshold(300_000)  # importing and reading make many objects and little garbage
    logging.getLogger("trussopt").handlers = [_Notices()]
    with guarded() as (out, err):
        try:
            status = _run(arguments)
        except KeyboardInterrupt:
            status = INTERRUPTED
        except MemoryError:
            status = _refuse("there is not enough memory for this model")
        except BaseException:
            print(printable(traceback.format_exc()), end="", file=sys.stderr)
            print("Error: trussopt or its installation is at fault, as shown above.", file=sys.stderr)
            status = FAULT
        out.flush()
        if out.error and not isinstance(out.error, BrokenPipeError):
            _refuse(f"standard output cannot be written: {out.error.strerror}")
    if status < REFUSED and (error := out.error or err.error):
        status = PIPE_CLOSED if isinstance(error, BrokenPipeError) else REFUSED
    if arguments is None:
        gc.freeze()  # spares the last collection as the process ends
    sys.exit(status)


def _run(arguments: list[str] | None) -> int:
    try:
        check_packages()
    except ImportError as error:
        return _refuse(str(error))
    from typer import Exit

    from fea.errors import TrussoptError
    from trussopt.cli.app import app

    try:
        app(arguments, prog_name="trussopt")
    except TrussoptError as error:
        return _refuse(str(error))
    except SystemExit as stop:
        # Typer ends with 1 on Abort and EOFError too, and so may any library. A verdict comes as an Exit.
        if isinstance(stop.__context__, Exit) or stop.code in (0, REFUSED):
            return int(stop.code or 0)
        raise
    return 0


def _refuse(message: str) -> int:
    print(f"Error: {printable(message)}", file=sys.stderr)
    return REFUSED


class _Notices(logging.Handler):
    """Looks standard error up each time, so that a line passes above a live progress bar."""

    def emit(self, record: logging.LogRecord) -> None:
        print(printable(record.getMessage()), file=sys.stderr)
