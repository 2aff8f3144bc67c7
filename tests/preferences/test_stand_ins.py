import random
import re

import pytest
from keyword_twins import NO, random_files

import ocsp


@pytest.mark.parametrize("keyword", ["sregulardp", "MST", "wsum", "woverlap"])
def test_a_front_of_a_file_whose_values_have_names(write, keyword):
    texts, costs = random_files(keyword, random.Random(9))

    def named(match):
        domains = (" ".join("pqrs"[: int(size)]) for size in match[1].split())
        return f"variables {{{' '.join(f'{n} [{d}]' for n, d in zip('abcd', domains))}}}"

    problem = ocsp.read(write("a.cfn", re.sub(r"variables \[(.*?)]", named, texts["cfn"], count=1)))
    wanted = []
    for is_p, cost in sorted((row[0] == 0, cost) for row, cost in costs.items()):
        if cost < (wanted[-1][1] if wanted else NO):
            wanted.append((is_p, cost))
    found = ocsp.front(problem, problem["a"] == "p", engine="cda")
    assert [(s["a"] == "p", s.cost) for s in found] == wanted != []
