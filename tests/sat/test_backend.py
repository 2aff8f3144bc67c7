def test_solvers_that_do_not_load_give_one_message(cli, write):
    write("pysolvers.py", 'raise ImportError("wrong architecture")')  # found first, beside the run
    done = cli("solve", write("a.cnf", "p cnf 1 1\n1 0\n"), "--engine", "cda", status=2)
    assert done.stderr.count("\n") == 1
    assert "wrong architecture" in done.stderr
    assert "optimal" in cli("solve", "a.cnf", "--engine", "bb").stdout
