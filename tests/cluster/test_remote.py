"""Schedulers that are sound, empty, frozen or killed."""

import json
import signal
import socket
from contextlib import contextmanager
from itertools import count

import psutil
import pytest
from distributed import Client
from support import EXAMPLES, calling

import ocsp
from ocsp import cluster
from ocsp.cluster import placement, remote
from ocsp.cluster.pool import Pool
from ocsp.experiments.instances import max_csp

POLYCELL = EXAMPLES / "polycell.wcsp"

pytestmark = pytest.mark.filterwarnings(  # Dask leaves sockets open when its peer is gone
    "ignore::ResourceWarning", "ignore::pytest.PytestUnraisableExceptionWarning"
)


@contextmanager
def frozen(process):
    process.suspend()
    try:
        yield
    finally:
        process.resume()


@pytest.fixture
def mute():
    """The address of a server that accepts connections and says nothing."""
    with socket.create_server(("127.0.0.1", 0)) as server:
        server.settimeout(60)
        yield server, f"tcp://127.0.0.1:{server.getsockname()[1]}"


def test_the_commands_in_the_manual_listen_only_where_they_are_told(dask):
    sockets = [entry for process in dask.processes() for entry in process.net_connections()]
    hosts = [entry.laddr.ip for entry in sockets if entry.status == psutil.CONN_LISTEN]
    assert len(hosts) >= 6  # a port for Dask and one for HTTP, on the scheduler and both workers
    assert set(hosts) == {"127.0.0.1"}


def test_a_client_is_left_open_and_a_closed_one_is_refused(dask):
    with Client(dask.address, set_as_default=False) as client:
        for _ in range(2):
            assert [r.cost for _, r in cluster.solve_each([POLYCELL], client=client)] == [1]
    with pytest.raises(ocsp.InputError, match="cannot reach"):
        cluster.solve(POLYCELL, client=client)


def test_an_address_that_leads_nowhere_is_refused(mute, monkeypatch):
    monkeypatch.setattr(remote, "PATIENCE", 0.2)
    for address in (mute[1], "nonsense://127.0.0.1:1"):
        with pytest.raises(ocsp.InputError, match="cannot reach the scheduler") as refusal:
            cluster.solve(POLYCELL, client=address)
        assert "0x" not in str(refusal.value)


def test_a_scheduler_without_workers_is_reported(disposable, monkeypatch):
    monkeypatch.setattr(placement, "PATIENCE", 2)
    outcomes = cluster.solve_each([POLYCELL] * 3, client=disposable.address)
    first = next(outcomes)
    disposable.kill(sparing=disposable.scheduler)
    with pytest.warns(RuntimeWarning, match="has no workers left"):
        assert [result.cost for _, result in (first, *outcomes)] == [1, 1, 1]

    monkeypatch.setattr(remote, "_FIRST_WORKER", 0)
    with pytest.warns(RuntimeWarning, match="has no workers"):
        assert cluster.solve(POLYCELL, client=disposable.address).cost == 1
    with pytest.warns(RuntimeWarning, match="has no workers"):
        assert next(cluster.solve_each([POLYCELL], client=disposable.address))[1].cost == 1


def test_the_time_limit_holds_while_connecting(cli, mute):
    done = cli("solve", POLYCELL, "--scheduler", mute[1], "--time-limit", 2, "--json")
    assert json.loads(done.stdout)["cost"] == 1
    assert "has not answered in time; carrying on locally" in done.stderr


def test_a_signal_while_connecting_gives_a_result(start, mute):
    command = start("-m", "ocsp", "solve", POLYCELL, "--scheduler", mute[1], "--json")
    with mute[0].accept()[0]:
        command.send_signal(signal.SIGTERM)
        output, errors = command.communicate(timeout=60)
    assert (json.loads(output)["stopped"], errors) == ("interrupt", "")


def test_a_batch_outlives_a_frozen_scheduler(dask, monkeypatch):
    monkeypatch.setattr(placement, "PATIENCE", 1.5)
    outcomes = cluster.solve_each([calling(lambda: False)] * 9, client=dask.address)
    first = next(outcomes)
    with frozen(dask.scheduler), pytest.warns(RuntimeWarning, match="no longer answers"):
        found = [first, *outcomes]
    assert sorted((index, result.cost) for index, result in found) == [(n, 1) for n in range(9)]


@pytest.mark.usefixtures("impatient")
def test_a_search_outlives_a_killed_scheduler(disposable, monkeypatch):
    problem, tasks, submit = max_csp(22, 5, 130, 14), count(), Pool.submit

    def sabotage(pool, *arguments):
        if next(tasks) == 3:
            disposable.scheduler.kill()
        submit(pool, *arguments)

    monkeypatch.setattr(Pool, "submit", sabotage)
    with pytest.warns(RuntimeWarning, match="carrying on locally"):
        result = cluster.solve(problem, client=disposable.address, engine="bb")
    assert (result.status, result.cost) == ("optimal", ocsp.solve(problem).cost)


def test_the_command_outlives_a_killed_scheduler(disposable, start, write):
    rows = write("rows.csv", "c,d,f,g\n" + "1,1,0,1\n" * 300)
    flags = ["--each", "--json", "--scheduler", disposable.address]
    command = start("-m", "ocsp", "diagnose", EXAMPLES / "polycell.toml", rows, *flags)
    lines = [command.stdout.readline()]
    disposable.scheduler.kill()
    with command:
        lines += command.stdout.readlines()
        (warning,) = command.stderr.readlines()
    assert [json.loads(line)["row"] for line in lines] == list(range(1, 301))
    assert (command.returncode, warning.endswith("carrying on locally\n")) == (0, True)
