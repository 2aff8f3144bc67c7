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
from ocsp.cluster import remote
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


def test_an_address_that_leads_nowhere_is_refused(mute, clock, monkeypatch):
    monkeypatch.setattr(remote, "PATIENCE", 0.2)
    clock.step = 0.01
    for address in (mute[1], mute[1].replace("tcp", "nonsense")):
        with pytest.raises(ocsp.InputError, match="cannot reach the scheduler") as refusal:
            cluster.solve(POLYCELL, client=address)
        assert "0x" not in str(refusal.value)


def test_a_scheduler_without_workers_is_reported(disposable, clock, monkeypatch):
    def nthreads(client, ask=Client.nthreads):
        """Time passes only when the scheduler answers, so it never seems to be silent."""
        threads = ask(client)
        clock.now += 0 if threads else 0.6 * remote.PATIENCE
        return threads

    monkeypatch.setattr(Client, "nthreads", nthreads)
    outcomes = cluster.solve_each([POLYCELL] * 3, client=disposable.address)
    first = next(outcomes)
    disposable.kill(sparing=disposable.scheduler)
    with pytest.warns(RuntimeWarning, match="has no workers left"):
        assert [result.cost for _, result in (first, *outcomes)] == [1, 1, 1]

    with pytest.warns(RuntimeWarning, match="has no workers"):
        assert cluster.solve(POLYCELL, client=disposable.address).cost == 1
    with pytest.warns(RuntimeWarning, match="has no workers"):
        assert next(cluster.solve_each([POLYCELL], client=disposable.address))[1].cost == 1


HURRIED = """
import itertools, time, types
from ocsp import cli
from ocsp.cluster import remote

remote.time = types.SimpleNamespace(monotonic=itertools.count(0, 0.25).__next__, sleep=time.sleep)
cli.main()
"""


def test_connecting_gets_half_of_the_time_limit(start, mute):
    flags = ["--scheduler", mute[1], "--time-limit", 2 * remote.PATIENCE - 1, "--json"]
    output, errors = start("-c", HURRIED, "solve", POLYCELL, *flags).communicate(timeout=60)
    assert json.loads(output)["cost"] == 1
    assert "has not answered in time; carrying on locally" in errors


def test_a_signal_while_connecting_gives_a_result(start, mute):
    command = start("-m", "ocsp", "solve", POLYCELL, "--scheduler", mute[1], "--json")
    with mute[0].accept()[0]:
        command.send_signal(signal.SIGTERM)
        output, errors = command.communicate(timeout=60)
    assert (json.loads(output)["stopped"], errors) == ("interrupt", "")


def test_a_batch_outlives_a_frozen_scheduler(dask, clock):
    outcomes = cluster.solve_each([calling(lambda: False)] * 9, client=dask.address)
    first = next(outcomes)
    clock.step = 1
    with frozen(dask.scheduler), pytest.warns(RuntimeWarning, match="no longer answers"):
        found = [first, *outcomes]
    assert sorted((index, result.cost) for index, result in found) == [(n, 1) for n in range(9)]


@pytest.mark.usefixtures("impatient")
def test_a_search_outlives_a_killed_scheduler(disposable, clock, monkeypatch):
    problem, tasks, submit = max_csp(22, 5, 130, 14), count(), Pool.submit

    def sabotage(pool, *arguments):
        if next(tasks) == 3:
            disposable.scheduler.kill()
            clock.step = 0.25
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
