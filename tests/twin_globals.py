"""Random global constraints, each with plain functions for its truth and its violation."""

from itertools import combinations, pairwise

import ocsp


def small_term(rng, variables, least=-1):
    """A constant or a function of one variable, and the function of all labels that gives it."""
    x, n = rng.choice(variables), rng.randint(max(least, 0), 3)
    shape = rng.choice([lambda v: n, lambda v: n, lambda v: v + 1, lambda v: 2 * abs(v - 1)])
    if least < 0 and rng.random() < 0.5:
        shape = rng.choice([lambda v: v, lambda v: n - v])
    return shape(x), lambda row: shape(row[x.index])


def random_tasks(rng, variables):
    """Tasks, and for each the function that gives the times at which it runs.

    A last function gives the violation of the rule that no duration is negative.
    """

    def task():
        x = rng.choice(variables)
        start, f = (
            (x, lambda row: row[x.index]) if rng.random() < 0.7 else small_term(rng, variables)
        )
        duration, g = small_term(rng, variables)
        y, limit = rng.choice(variables), rng.choice([None, None, 0, 1])
        present = True if limit is None else y > limit

        def times(row):
            is_present = limit is None or row[y.index] > limit
            return set(range(f(row), f(row) + g(row) * is_present))

        def shortfall(row):
            lack = max(-g(row), 0)
            return lack if limit is None else min(lack, max(row[y.index] - limit, 0))

        return ocsp.Task(start, duration, present), times, shortfall

    drawn = [task() for _ in range(rng.randint(0, 5))]
    tasks, times, shortfalls = ([each[k] for each in drawn] for k in range(3))
    return tasks, times, lambda row: sum(f(row) for f in shortfalls)


def no_overlap(rng, variables):
    tasks, times, shortfall = random_tasks(rng, variables)

    def shared(row):
        return sum(len(f(row) & g(row)) for f, g in combinations(times, 2)) + shortfall(row)

    return _graded(ocsp.no_overlap(tasks), shared)


def cumulative(rng, variables):
    tasks, times, shortfall = random_tasks(rng, variables)
    demands = [small_term(rng, variables, least=0) for _ in tasks]
    capacity, room = small_term(rng, variables)

    def lacking(row):
        running = [(f(row), demand(row)) for f, (_, demand) in zip(times, demands)]
        loads = [sum(n for own, n in running if t in own) for each, _ in running for t in each]
        return max(max(loads, default=0) - room(row) - 1, 0) + shortfall(row)

    return _graded(ocsp.cumulative(tasks, [demand for demand, _ in demands], capacity + 1), lacking)


def circuit(rng, variables):
    """Its nodes are the labels of the variables, so only those with few of them will do."""
    chosen = sorted(variables, key=lambda v: len(v.domain))
    while chosen and len({int(n) for v in chosen for n in v.domain}) > len(chosen):
        chosen.pop()
    if not chosen:
        return cardinality(rng, variables)
    nodes = sorted({int(n) for v in chosen for n in v.domain})
    nodes += range(20, 20 + len(chosen) - len(nodes))
    rng.shuffle(nodes)
    optional = rng.random() < 0.5

    def stranded(row):
        after = {node: row[v.index] for node, v in zip(nodes, chosen)}
        wanted = [node for node in nodes if after[node] != node or not optional]
        walk = wanted[:1]
        for _ in wanted:
            walk.append(after[walk[-1]])
        return len(wanted) - (len(set(walk)) if set(walk[:1]) & set(walk[1:]) else 0)

    return _graded(ocsp.circuit(dict(zip(nodes, chosen)), optional=optional), stranded)


def cardinality(rng, variables):
    terms = rng.choices(variables, k=rng.randint(0, 5))
    (low, f), (count, g) = small_term(rng, variables), small_term(rng, variables)

    def misses(row):
        zeros, ones, twos = ([row[v.index] for v in terms].count(label) for label in range(3))
        return max(f(row) - zeros, 0) + abs(ones - g(row)) + max(twos - 1, 0)

    counts = {0: (low, None), 1: count, 2: range(2)}
    return _graded(ocsp.global_cardinality(terms, counts), misses)


def lex_order(rng, variables):
    rows = [[small_term(rng, variables) for _ in range(rng.randint(0, 3))] for _ in range(3)]
    strict = rng.random() < 0.5

    def disorder(row):
        lists = [[f(row) for _, f in each] for each in rows]
        return sum(a >= b if strict else a > b for a, b in pairwise(lists))

    sequences = ([term for term, _ in each] for each in rows)
    return _graded(ocsp.lex_order(*sequences, strict=strict), disorder)


def _graded(relation, violation):
    return relation, lambda row: not violation(row), violation


GLOBALS = [no_overlap, cumulative, circuit, cardinality, lex_order]
