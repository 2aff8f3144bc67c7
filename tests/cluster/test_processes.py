"""Local workers, as a script or a command meets them."""

import json
import os
import signal
import sys

import psutil
import pytest
from support import EXAMPLES, calling, eventually

import ocsp
from ocsp import cluster
from ocsp.experiments.instances import max_csp


def have_ended(processes):
    def has_ended(process):
        try:
            return process.status() == psutil.STATUS_ZOMBIE
        except psutil.NoSuchProcess:
            return True

    return all(map(has_ended, processes))


@pytest.fixture
def endless(tmp_path):
    ocsp.write(max_csp(60, 6, 700, 24), path := tmp_path / "endless.wcsp")
    return path


SCRIPT = """
import ocsp
from ocsp import cluster
from ocsp.experiments.instances import max_csp

def noisy(x):
    print("noise")
    return x

print("once")
problem = ocsp.Problem()
problem.soft(ocsp.predicate([problem.boolean("x")], noisy), 1)
print([result.cost for _, result in cluster.solve_each([problem] * 2, workers=2)])
cluster.distributing._WARM_UP = 0
result = cluster.solve(max_csp(22, 5, 130, 14), engine="bb")
print(result.status, result.stats["tasks"] > 0)
"""


def test_a_script_needs_no_guard(write, start):
    output, errors = start(write("script.py", SCRIPT)).communicate(timeout=60)
    assert output == "once\n[0, 0]\noptimal True\n", errors


def test_a_module_that_asks_for_workers_on_import_does_not_multiply(write, start):
    write(
        "eager.py",
        "import ocsp, ocsp.cluster\n"
        "def holds(x): return x\n"
        "list(ocsp.cluster.solve_each([ocsp.Problem()], workers=1))\n",
    )
    script = (
        "import eager, ocsp\n"
        "problem = ocsp.Problem()\n"
        "problem.soft(ocsp.predicate([problem.boolean('x')], eager.holds), 1)\n"
        "print(next(ocsp.cluster.solve_each([problem], workers=1))[1].cost)\n"
    )
    output, errors = start("-c", script).communicate(timeout=60)
    assert output == "0\n"
    assert errors.count("RuntimeWarning: a worker starts no workers") == 1


@pytest.mark.parametrize("python", ["missing", "false"])
def test_workers_that_cannot_start_are_done_without(monkeypatch, python):
    monkeypatch.setattr(sys, "executable", python)
    with pytest.warns(RuntimeWarning, match="start"):
        outcomes = list(cluster.solve_each([calling(lambda: False)] * 3, workers=2))
    assert [result.cost for _, result in outcomes] == [1, 1, 1]


def test_workers_open_no_port_and_end_with_the_batch():
    here = psutil.Process()
    children, sockets = set(here.children()), set(here.net_connections())
    outcomes = cluster.solve_each([EXAMPLES / "polycell.wcsp"] * 4, workers=2)
    next(outcomes)
    workers = set(here.children()) - children
    assert [worker.net_connections() for worker in workers] == [[], []]
    assert set(here.net_connections()) <= sockets
    assert len(list(outcomes)) == 3
    assert have_ended(workers)


def test_a_signal_while_workers_start_gives_the_best_answer(start, endless):
    command = start("-m", "ocsp", "solve", endless, "--workers", 2, "--engine", "bb", "--json")
    workers = eventually(command.children)
    os.killpg(command.pid, signal.SIGTERM)
    output, errors = command.communicate(timeout=60)
    result = json.loads(output)
    assert (result["status"], result["stopped"], errors) == ("feasible", "interrupt", "")
    assert result["bound"] < result["cost"]
    assert have_ended(workers)


def test_a_signal_while_a_batch_starts_accounts_for_every_case(start, endless):
    files = [endless.parent / f"{number}.wcsp" for number in range(4)]
    for file in files:
        file.symlink_to(endless)
    command = start("-m", "ocsp", "solve", *files, "--workers", 2)
    workers = eventually(command.children)
    os.killpg(command.pid, signal.SIGINT)
    output, errors = command.communicate(timeout=60)
    stopped = [json.loads(line)["stopped"] for line in output.splitlines()]
    assert set(stopped) <= {"interrupt"}
    assert errors == f"ocsp: interrupted: {4 - len(stopped)} cases were not run\n"
    assert have_ended(workers)


def test_ctrl_c_in_a_script_gives_the_running_case_and_then_raises(start, endless):
    script = (
        "import ocsp.cluster\n"
        "ocsp.cluster.dispatching._GRACE = 60\n"
        "cases = ['endless.wcsp', ocsp.Problem()]\n"
        "for index, result in ocsp.cluster.solve_each(cases, workers=2):\n"
        "    print(index, result.stopped, flush=True)\n"
    )
    command = start("-c", script)
    assert command.stdout.readline() == "1 None\n"
    workers = command.children()
    eventually(lambda: command.status() == psutil.STATUS_SLEEPING)
    os.killpg(command.pid, signal.SIGINT)
    output, errors = command.communicate(timeout=60)
    assert (output, errors.splitlines()[-1]) == ("0 interrupt\n", "KeyboardInterrupt")
    assert have_ended(workers)


def test_workers_do_not_outlive_a_killed_parent(start, endless):
    command = start("-m", "ocsp", "solve", endless, "--output", "results", "--workers", 1)
    workers = eventually(command.children)
    command.kill()
    assert command.communicate(timeout=60) == ("", "")
    eventually(lambda: have_ended(workers))
