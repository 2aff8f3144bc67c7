"""Explaining takes its share of the time, and says if that was not enough."""

import pytest
from support import pigeonhole

import ocsp
from ocsp.solving import explanation


def test_a_quick_proof_is_not_followed_by_a_long_explanation(write, monkeypatch):
    monkeypatch.setattr(explanation, "_FREE_WORK", 0)
    problem = ocsp.read(write("pigeons.cnf", pigeonhole(13)), hard=True)
    result = ocsp.solve(problem, jobs=1)
    assert (result.status, result.stopped, result.conflict_minimal) == ("infeasible", None, False)
    assert len(result.conflict) == len(problem.constraints)


def test_in_full_it_has_no_budget(write, monkeypatch):
    monkeypatch.setattr(explanation, "_FREE_WORK", 0)
    monkeypatch.setattr(explanation, "_TIMES_THE_PROOF", 0)
    problem = ocsp.read(write("pigeons.cnf", pigeonhole(3)), hard=True)
    problem.hard(problem.boolean("idle"), name="beside the point")
    problem.soft(problem["idle"], 1, name="soft")
    brief, full = (ocsp.solve(problem, explain=explain) for explain in (True, "full"))
    assert (brief.conflict_minimal, full.conflict_minimal) == (False, True)
    assert brief.conflict == (*full.conflict, "beside the point")


def test_the_command_says_when_the_budget_ran_out(write, cli):
    output = cli("solve", write("pigeons.cnf", pigeonhole(13)), "--hard").stdout
    assert "its budget ran out; see --explain-fully" in output


def test_only_full_is_a_word_for_it():
    with pytest.raises(ocsp.InputError, match='True, False or "full"'):
        ocsp.solve(ocsp.Problem(), explain="no")
