"""Each built-in against brute force, with constants anywhere and variables that repeat."""

import json
import os
import random
from itertools import product

import pytest
from flatzinc_twins import BUILTINS, holds

import ocsp

DRAWS = int(os.environ.get("OCSP_EXAMPLES", 4))
INTEGER_DOMAINS = [range(-3, 4), range(-2, 1), range(5), range(2), [-2, 1, 3], [2], range(1, 4)]


class Draw:
    """A random model, whose constraints are kept as (name, arguments, defined variable)."""

    def __init__(self, seed):
        self.random = random.Random(str(seed))
        self.domains = {name: self.random.choice(INTEGER_DOMAINS) for name in "xyz"}
        self.domains |= dict.fromkeys("pq", (False, True))
        self.constraints = []

    def argument(self, letter, length):
        pick = self.random.choice
        if letter.isupper():
            return [self.argument(letter.lower(), 0) for _ in range(length)]
        if letter == "s":
            return set(self.random.sample(range(-3, 4), self.random.randrange(4)))
        is_boolean = letter in "bt"
        if letter in "ct" or self.random.random() < 0.2:
            return pick([False, True]) if is_boolean else pick([-2, -1, -1, 0, 1, 1, 2, 3])
        return pick([n for n, own in self.domains.items() if (own == (False, True)) == is_boolean])

    def add(self, name, suffix, defines=False):
        signature = BUILTINS[name][0] + "b" * (suffix is not None)
        length = self.random.randint("mum" in name, 3)
        arguments = [self.argument(letter, length) for letter in signature]
        place = 0 if "mum" in name and suffix is None else -1
        defined = None
        if defines and signature[place] in "ib":
            defined = arguments[place] = f"v{len(self.domains)}"
            self.domains[defined] = (False, True) if signature[place] == "b" else range(-2, 4)
        elif defines and name == "int_lin_eq" and length:
            defined = arguments[1][0] = f"v{len(self.domains)}"
            self.domains[defined] = range(-2, 4)
        self.constraints.append((name, suffix, arguments, defined))

    def solutions(self, shown):
        found = set()
        for values in product(*self.domains.values()):
            known = dict(zip(self.domains, values))
            if all(self._holds(known, *each[:3]) for each in self.constraints):
                found.add(tuple(known[name] for name in shown))
        return found

    def _holds(self, known, name, suffix, arguments):
        def value(given):
            if isinstance(given, list):
                return list(map(value, given))
            return known[given] if isinstance(given, str) else given

        values = value(arguments)
        if suffix is None:
            return holds(BUILTINS[name][1], *values)
        is_true = holds(BUILTINS[name][1], *values[:-1])
        return is_true >= values[-1] if suffix == "_imp" else is_true == values[-1]

    def text(self, shown):
        def written(given):
            if isinstance(given, list | set):
                return ("[%s]" if isinstance(given, list) else "{%s}") % ",".join(
                    map(written, given)
                )
            return str(given).lower()

        lines = [
            f"var {'bool' if own == (False, True) else written(set(own))}: {name}"
            + " :: output_var" * (name in shown)
            for name, own in self.domains.items()
        ]
        for name, suffix, arguments, defined in self.constraints:
            note = f" :: defines_var({defined})" if defined else ""
            lines.append(f"constraint {name}{suffix or ''}({written(arguments)[1:-1]}){note}")
        return ";\n".join([*lines, "solve satisfy;"])

    def document(self, shown):
        def ranges(members):
            return [[each, each] for each in members]

        variables = {
            name: {"type": "bool"}
            if own == (False, True)
            else {"type": "int", "domain": ranges(own)}
            for name, own in self.domains.items()
        }
        constraints = [
            {"id": name + (suffix or ""), "args": arguments, "defines": defined}
            for name, suffix, arguments, defined in self.constraints
        ]
        whole = {"variables": variables, "constraints": constraints, "output": list(shown)}
        whole["solve"] = {"method": "satisfy"}
        return json.dumps(whole, default=lambda members: {"set": ranges(members)})


def allowed_by(problem):
    """By the model's own definitions, with no engine."""
    names = [variable.name for variable in problem.variables]
    assignments = (dict(zip(names, v)) for v in product(*(v.domain for v in problem.variables)))
    return [each for each in assignments if ocsp.check(problem, each).cost != ocsp.INFINITY]


def suffixes(name):
    connectives = ("bool_and", "bool_or", "bool_xor", "array_bool_and", "array_bool_or")
    return [None, "_reif", "_imp", *[""] * (name in connectives)]


def compare(draw, shown, write, as_json):
    content = draw.document(shown) if as_json else draw.text(shown)
    problem = ocsp.read(write("model.fzn.json" if as_json else "model.fzn", content))
    listed = [tuple(each[list(shown)]) for each in ocsp.solutions(problem, over=list(shown))]
    assert sorted(listed) == sorted(draw.solutions(shown)), content


@pytest.mark.parametrize("name", BUILTINS)
def test_a_built_in_has_the_solutions_of_its_definition(name, write):
    for suffix, number in product(suffixes(name), range(DRAWS)):
        draw = Draw((name, suffix, number))
        draw.add(name, suffix)
        used = json.dumps(draw.constraints[0][2], default=list)
        draw.domains = {n: own for n, own in draw.domains.items() if f'"{n}"' in used}
        compare(draw, list(draw.domains), write, as_json=number % 2)


@pytest.mark.parametrize("name", BUILTINS)
def test_definitions_that_build_on_each_other_keep_their_meaning(name, write):
    for number in range(DRAWS):
        draw = Draw((name, number))
        draw.domains.pop("z"), draw.domains.pop("q")
        for each in (name, draw.random.choice(list(BUILTINS))):
            draw.add(each, draw.random.choice([None, *suffixes(each)]), defines=True)
        draw.add(draw.random.choice(["int_le", "int_lin_le", "bool_clause", "int_ne"]), "_reif")
        draw.random.shuffle(draw.constraints)
        compare(draw, "xyp", write, as_json=number % 2)


@pytest.mark.parametrize("number", range(8 * DRAWS))
def test_an_objective_has_its_optimum_however_it_is_defined(number, write):
    draw = Draw(number)
    pick = draw.random.choice
    draw.domains.pop("z"), draw.domains.pop("q")
    for name in (pick(list(BUILTINS)), pick(["int_lin_eq", "int_times", "int_div"])):
        draw.add(name, None, defines=True)
    goal = [name for name, own in draw.domains.items() if own != (False, True)][-1]
    text = draw.text(pick([[goal], "xyp"])).replace(
        "satisfy", f"{pick(['min', 'max'])}imize {goal}"
    )
    text = pick([text, text.replace(f":: defines_var({goal})", "")])
    best = (max if "maximize" in text else min)(draw.solutions([goal]), default=[None])[0]
    assert ocsp.solve(write("m.fzn", text), explain=False).cost == best, text


@pytest.mark.parametrize(
    ("constraint", "results"),
    [
        ("int_div(-7, 2, x)", [-3]),
        ("int_div(7, -2, x)", [-3]),
        ("int_mod(-7, 2, x)", [-1]),
        ("int_mod(7, -2, x)", [1]),
        ("int_div(7, 0, x)", []),
        ("int_pow(0, 0, x)", [1]),
        ("int_pow(-1, -3, x)", [-1]),
        ("int_pow(-1, 1001, x)", [-1]),
        ("int_pow(2, -1, x)", [0]),
        ("int_pow(0, -1, x)", []),
        ("int_pow(2, 1000000000, x)", []),
        ("int_pow(2, x, 8)", [3]),
        ("array_int_element(x, [5, 6, 5], 5)", [1, 3]),
        ("array_int_element(x, [], 5)", []),
    ],
)
def test_corner_cases_have_flatzincs_values(constraint, results, write):
    problem = ocsp.read(write("m.fzn", f"var -9..9: x; constraint {constraint}; solve satisfy;"))
    assert [each["x"] for each in allowed_by(problem)] == results
