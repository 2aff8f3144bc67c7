"""FlatZinc's built-ins and MiniZinc's globals in plain Python, for brute force to go by.

A function that is undefined raises ArithmeticError or LookupError, and its constraint is false.
"""

import operator
from fractions import Fraction
from itertools import combinations


def at(array, index):
    return dict(enumerate(array, 1))[index]


def div(a, b):
    return int(Fraction(a, b))


def power(a, b):
    return a**b if b >= 0 else div(1, a**-b)


def dot(factors, terms):
    return sum(map(operator.mul, factors, terms))


def holds(definition, *arguments):
    try:
        return bool(definition(*arguments))
    except (ArithmeticError, LookupError):
        return False


# In a signature, i is an integer, b a Boolean, c an integer constant, t a Boolean constant and s a
# set. Capitals are arrays, all of one length.
BUILTINS = {
    "int_eq": ("ii", operator.eq),
    "int_ne": ("ii", operator.ne),
    "int_le": ("ii", operator.le),
    "int_lt": ("ii", operator.lt),
    "int_lin_eq": ("CIc", lambda a, x, c: dot(a, x) == c),
    "int_lin_ne": ("CIc", lambda a, x, c: dot(a, x) != c),
    "int_lin_le": ("CIc", lambda a, x, c: dot(a, x) <= c),
    "int_abs": ("ii", lambda a, b: abs(a) == b),
    "int_plus": ("iii", lambda a, b, c: a + b == c),
    "int_times": ("iii", lambda a, b, c: a * b == c),
    "int_div": ("iii", lambda a, b, c: div(a, b) == c),
    "int_mod": ("iii", lambda a, b, c: a - b * div(a, b) == c),
    "int_pow": ("iii", lambda a, b, c: power(a, b) == c),
    "int_pow_fixed": ("ici", lambda a, b, c: power(a, b) == c),
    "int_max": ("iii", lambda a, b, c: max(a, b) == c),
    "int_min": ("iii", lambda a, b, c: min(a, b) == c),
    "array_int_maximum": ("iI", lambda m, x: max(x) == m),
    "array_int_minimum": ("iI", lambda m, x: min(x) == m),
    "array_int_element": ("iCi", lambda i, x, y: at(x, i) == y),
    "array_var_int_element": ("iIi", lambda i, x, y: at(x, i) == y),
    "array_var_int_element_nonshifted": ("iIi", lambda i, x, y: at(x, i) == y),
    "array_bool_element": ("iTb", lambda i, x, y: at(x, i) == y),
    "array_var_bool_element": ("iBb", lambda i, x, y: at(x, i) == y),
    "array_var_bool_element_nonshifted": ("iBb", lambda i, x, y: at(x, i) == y),
    "set_in": ("is", lambda x, s: x in s),
    "bool2int": ("bi", operator.eq),
    "bool_eq": ("bb", operator.eq),
    "bool_not": ("bb", operator.ne),
    "bool_xor": ("bb", operator.ne),
    "bool_le": ("bb", operator.le),
    "bool_lt": ("bb", operator.lt),
    "bool_and": ("bb", operator.and_),
    "bool_or": ("bb", operator.or_),
    "bool_clause": ("BB", lambda yes, no: any(yes) or not all(no)),
    "bool_lin_eq": ("CBi", lambda a, x, c: dot(a, x) == c),
    "bool_lin_le": ("CBc", lambda a, x, c: dot(a, x) <= c),
    "array_bool_and": ("B", all),
    "array_bool_or": ("B", any),
    "array_bool_xor": ("B", lambda x: sum(x) % 2 == 1),
}


def all_different(values, excepted=()):
    return all(a != b or a in excepted for a, b in combinations(values, 2))


def subcircuit(successors, first=1):
    after = dict(enumerate(successors, first))
    visited = [node for node in after if after[node] != node]
    walk = visited[:1]
    for _ in visited:
        walk.append(after[walk[-1]])
    return not visited or (walk[-1] == walk[0] and set(walk) == set(visited))


def circuit(successors, first=1):
    is_whole = all(node != after for node, after in enumerate(successors, first))
    return is_whole and subcircuit(successors, first)


def cumulative(starts, durations, demands, capacity):
    """A start of None is absent."""
    tasks = [task for task in zip(starts, durations, demands) if task[0] is not None]
    loads = (sum(r for s, d, r in tasks if s <= now < s + d) for now, _, _ in tasks)
    return max(loads, default=0) <= capacity


def disjunctive(starts, durations, strict=False):
    tasks = [(s, s + d) for s, d in zip(starts, durations) if s is not None and (d or strict)]
    return all(a[1] <= b[0] or b[1] <= a[0] for a, b in combinations(tasks, 2))


def accepts(word, transitions, start, accepting):
    states = {start}
    for symbol in word:
        states = {to for state, read, to in transitions if state in states and read == symbol}
    return not states.isdisjoint(accepting)
