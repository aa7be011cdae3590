import gc
import os

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
os.environ["MPLBACKEND"] = "Agg"

import pytest


def pytest_addoption(parser):
    parser.addoption("--check-indices", action="store_true", help="make compiled code check every index")


def pytest_configure(config):
    if config.getoption("--check-indices"):
        from fea.machine import entry

        entry.CHECKED = True


def pytest_collection_finish():
    """The modules and the tests last the whole run, so the collector need not keep going through them."""
    gc.freeze()
    gc.set_threshold(20_000, 20, 20)


def pytest_sessionfinish():
    gc.collect()  # what leaks is reported here; pytest would then collect five times more
    gc.freeze()


@pytest.fixture
def cli(capsys, tmp_path, monkeypatch):
    """Runs the command in an empty folder, and returns its exit status, output and errors."""
    from trussopt.cli import main

    monkeypatch.chdir(tmp_path)

    def run(*arguments):
        with pytest.raises(SystemExit) as stop:
            main([str(each) for each in arguments])
        return stop.value.code, *capsys.readouterr()

    return run
