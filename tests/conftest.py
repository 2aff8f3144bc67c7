import gc
import os
import signal
from contextlib import closing
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings
from launcher import Launcher

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=int(os.environ.get("OCSP_EXAMPLES", 50)),
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")

# A run in the background ignores Ctrl-C, and so would the processes that the tests interrupt.
signal.signal(signal.SIGINT, signal.default_int_handler)
# The idle threads of NumPy would spin in each of the hundreds of processes that the tests start.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")


def pytest_configure(config):
    """Hypothesis cannot see the frozen object that holds its generator, and fears for its life."""
    config.addinivalue_line("filterwarnings", "ignore:It looks like `register_random` was passed")


def pytest_collection_finish():
    """Spare each garbage collection a walk through all the libraries and tests."""
    gc.freeze()
    gc.set_threshold(50_000)


@pytest.fixture
def write(tmp_path):
    """Write a file and return its path."""

    def write(name, content):
        path = tmp_path / name
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return path

    return write


@pytest.fixture(scope="session")
def launcher():
    with closing(Launcher()) as launcher:
        yield launcher


@pytest.fixture
def cli(launcher, tmp_path):
    """Run the command in a process of its own, away from the checkout. A status of None is any."""

    def run(*arguments, stdin=b"", status=0):
        done = launcher.run([*map(str, arguments)], stdin, tmp_path)
        done.stdout, done.stderr = done.stdout.decode(), done.stderr.decode()
        assert status in (done.returncode, None), done.stderr
        assert "Traceback" not in done.stderr
        return done

    return run


@pytest.fixture
def short_turns(monkeypatch):
    """All the engines of `auto` take part, even in a problem that is soon solved."""
    for name in ("_HEAD_START", "_TURN"):
        monkeypatch.setattr(f"ocsp.runtime.scheduler.{name}", 20_000)
    monkeypatch.setattr("ocsp.runtime.scheduler.Scheduler._delay", lambda *_: 0)


@pytest.fixture(scope="session")
def data():
    if not os.environ.get("OCSP_DATA"):
        pytest.skip("OCSP_DATA does not name a folder of public instances")
    return Path(os.environ["OCSP_DATA"])
