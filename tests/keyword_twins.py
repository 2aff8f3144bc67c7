"""Random uses of toulbar2's global keywords, each with a plain definition of its cost."""

import math
import operator
from collections import Counter
from functools import cache, partial
from itertools import product

NO = math.inf
TOP = 1000
COSTS = [1, 2, 3, 7, NO]
COMPARATORS = {
    "==": operator.eq,
    "!=": operator.ne,
    "<=": operator.le,
    "<": operator.lt,
    ">=": operator.ge,
    ">": operator.gt,
}


def spelt(**fields):
    """The parameters as .wcsp and .cfn have them. A list of tuples is a list of groups."""

    def forms(value):
        if isinstance(value, list | tuple):
            plain, bracketed = (" ".join(forms(each)[side] for each in value) for side in (0, 1))
            return f"{len(value)} " * isinstance(value, list) + plain, f"[{bracketed}]"
        return (str(TOP), "inf") if value == NO else (str(value), str(value))

    wcsp = " ".join(forms(value)[0] for value in fields.values())
    return wcsp, " ".join(f"{tag} {forms(value)[1]}" for tag, value in fields.items())


def a_price(rng, metrics, costs=COSTS):
    """The fields, and the cost of some gaps."""
    metric, cost = rng.choice(metrics.split()), rng.choice(costs)
    power = {"hard": 0, "quad": 2}.get(metric, 1)
    return {"metric": metric, "cost": cost}, lambda *gaps: sum(cost * g**power for g in gaps if g)


def outside(count, low, high):
    return max(0, low - count, count - high)


def distance(number, comparator, target):
    """To the nearest number that passes."""
    return min(abs(n - number) for n in range(-30, 30) if COMPARATORS[comparator](n, target))


def some_values(rng, sizes):
    return rng.sample(range(max(sizes)), rng.randint(1, max(sizes) - 1))


def some_bounds(rng, sizes):
    return [(v, *sorted(rng.choices(range(3), k=2))) for v in some_values(rng, sizes)]


def among(rng, sizes, dp=False):
    fields, price = a_price(rng, "var" if dp else "hard lin quad var")
    values, (low, high) = some_values(rng, sizes), sorted(rng.choices(range(5), k=2))
    rest = {"min": low, "max": high}
    rest = rest | {"values": values} if dp else {"values": values} | rest
    return *spelt(**fields, **rest), lambda r: price(
        outside(sum(v in values for v in r), low, high)
    )


def among_as_last(rng, sizes):
    (fields, price), values = a_price(rng, "hard"), some_values(rng, sizes)
    return *spelt(**fields, values=values), lambda r: price(
        sum(v in values for v in r[:-1]) != r[-1]
    )


def compared(rng, sizes, number, to_last=False):
    fields, price = a_price(rng, "hard lin quad var")
    fields["comparator"], to = rng.choice([*COMPARATORS]), rng.randint(0, 3)
    fields |= {} if to_last else {"to": to}
    return *spelt(**fields), lambda r: price(
        distance(number(r), fields["comparator"], r[-1] if to_last else to)
    )


def all_different(rng, sizes, metrics="hard lin quad var"):
    fields, price = a_price(rng, metrics)
    return *spelt(**fields), lambda r: price(*(n - 1 for n in Counter(r).values()))


def hard_all_different(rng, sizes):
    metric = rng.choice(["hard", "hardeq", "hardge"])
    return *spelt(metric=metric, cost=NO), lambda r: 0 if len(set(r)) == len(r) else NO


def cardinalities(rng, sizes, metrics="hard lin quad var", costs=COSTS):
    (fields, price), bounds = a_price(rng, metrics, costs), some_bounds(rng, sizes)
    return *spelt(**fields, bounds=bounds), lambda r: price(
        *(outside(r.count(v), *limits) for v, *limits in bounds)
    )


def same(rng, sizes, has_bounds=False):
    fields, price = a_price(rng, "hard lin quad " + ("dec" if has_bounds else "var"))
    bounds = some_bounds(rng, sizes) if has_bounds else []

    def cost(r):
        one, other = r[:2], r[2:]
        gaps = [outside(half.count(v), *limits) for v, *limits in bounds for half in (one, other)]
        return price(*gaps, *(abs(one.count(v) - other.count(v)) for v in set(r)))

    return *spelt(**fields, **({"bounds": bounds} if has_bounds else {})), cost


def diverse(rng, sizes):
    least, values = rng.randint(1, 4), tuple(map(rng.randrange, sizes))
    return *spelt(
        distance=least, values=values
    ), lambda r: 0 if sum(map(operator.ne, r, values)) >= least else NO


def regular(rng, sizes):
    fields, price = a_price(rng, "var")
    moves = [(s, v, rng.randrange(2)) for s in (0, 1) for v in some_values(rng, sizes)]
    paths = (
        p for p in product(moves, repeat=4) if [0, *(m[2] for m in p)] == [*(m[0] for m in p), 1]
    )
    words = {tuple(move[1] for move in path) for path in paths}
    return *spelt(**fields, nb_states=2, starts=[0], ends=[1], transitions=moves), lambda r: min(
        (price(sum(map(operator.ne, r, word))) for word in words), default=NO
    )


def weighted_regular(rng, sizes):
    weights, density = rng.choice([[0], [0, 1, 2, 5, 9, NO]]), rng.choice([0.3, 0.6])
    starts, ends = ({s: rng.choice(weights) for s in rng.sample(range(3), n)} for n in (2, 2))
    moves = {m: rng.choice(weights) for m in product(range(3), repeat=3) if rng.random() < density}

    def rest(state, word):
        if not word:
            return ends.get(state, NO)
        ways = [(to, w) for (s, label, to), w in moves.items() if (s, label) == (state, word[0])]
        return min((w + rest(to, word[1:]) for to, w in ways), default=NO)

    lists = {"starts": [*starts.items()], "ends": [*ends.items()]}
    texts = spelt(nb_states=3, **lists, transitions=[(*move, w) for move, w in moves.items()])
    return *texts, lambda r: min(w + rest(state, r) for state, w in starts.items())


def grammar(rng, sizes, is_separated=False):
    """If it `is_separated`, each value has a symbol of its own that yields nothing else."""
    fields, price = a_price(rng, "var weight")
    is_weighted = fields["metric"] == "weight"
    terminals = {(rng.randrange(5), rng.randrange(3)) for _ in range(5)}
    terminals = {(2, 0), (3, 1), (4, 2)} if is_separated else terminals
    pairs = {(rng.randrange(2), rng.randrange(5), rng.randrange(5)) for _ in range(12)}
    rules = [
        (*r, rng.choice([0, 2, 6]) * is_weighted) for r in (*sorted(terminals), *sorted(pairs))
    ]

    @cache
    def derived(symbol, length):
        """All pairs of a word and the weight of a derivation."""
        found = set()
        for _, *body, weight in (rule for rule in rules if rule[0] == symbol):
            if len(body) == 1 == length:
                found.add((tuple(body), weight))
            for cut in range(1, length) if len(body) == 2 else ():
                halves = product(derived(body[0], cut), derived(body[1], length - cut))
                found |= {(a + b, v + w + weight) for (a, v), (b, w) in halves}
        return found

    def cost(r):
        if is_weighted:
            return min((w for word, w in derived(0, 4) if word == r), default=NO)
        return min((price(sum(map(operator.ne, r, word))) for word, _ in derived(0, 4)), default=NO)

    head = fields | {"nb_symbols": 5, "nb_values": 3, "start": 0}
    written = [(len(r) - 3, r if is_weighted else r[:-1]) for r in rules]
    wcsp = spelt(**head, rules=[(kind + 2 * is_weighted, *rule) for kind, rule in written])[0]
    lists = ([rule for kind, rule in written if kind == wanted] for wanted in (0, 1))
    return wcsp, spelt(**head, **dict(zip(("terminals", "non_terminals"), lists)))[1], cost


def dearest(rng, sizes):
    costs = {(n, rng.randrange(size)): rng.choice(COSTS) for n, size in enumerate(sizes)}
    texts = spelt(defaultcost=2, tuples=[(*pair, cost) for pair, cost in costs.items()])
    return *texts, lambda r: max(costs.get(pair, 2) for pair in enumerate(r))


def tree(rng, sizes):
    def cost(r):
        reached = {n for n, parent in enumerate(r) if n == parent}
        if len(reached) != 1:
            return NO
        for _ in r:
            reached |= {n for n, parent in enumerate(r) if parent in reached}
        return 0 if len(reached) == len(r) else NO

    return "", "", cost


def nested(rng, sizes):
    """A table with a forbidden tuple, a constant and a keyword, under a bound of their own."""
    wcsp, cfn, keyword_cost = rng.choice([among, weighted_regular])(rng, sizes)
    name = "wamong" if "metric" in cfn else "wregular"
    top, (low, high) = rng.choice([12, TOP]), sorted(rng.sample(range(20), 2))
    domains, function = " ".join(map(str, sizes)), f"4 0 1 2 3 -1 {name} {wcsp}"
    wcsp = f"inner 4 3 3 {top}\n{domains}\n2 3 1 2 2 0 1 5 1 0 {TOP}\n0 1 0\n{function}"
    cfn = (
        f"{{problem {{name inner mustbe <{top}}} variables [{domains}] functions {{"
        "{scope [3 1] defaultcost 2 costs [0 1 5 1 0 inf]} {scope [] costs [1]} "
        f"{{scope [0 1 2 3] type {name} params {{{cfn}}}}}}}}}"
    )
    limits = spelt(lb=low, ub=high, duplicatehard=0, strongduality=0)

    def cost(r):
        total = {(0, 1): 5, (1, 0): NO}.get((r[3], r[1]), 2) + 1 + keyword_cost(r)
        return 0 if low <= total < min(high, top) else NO

    return f"{limits[0]}\n{wcsp}", f"cfn\n{cfn[:-1]}\n}}\n{limits[1]}", cost


TWINS = {
    "wamong": among,
    "samongdp": partial(among, dp=True),
    "wvaramong": among_as_last,
    "wsum": partial(compared, number=sum),
    "wvarsum": partial(compared, number=lambda r: sum(r[:-1]), to_last=True),
    "woverlap": partial(compared, number=lambda r: (0 != r[0] == r[2]) + (0 != r[1] == r[3])),
    "walldiff": all_different,
    "walldifferent": all_different,
    "salldiffdp": partial(all_different, metrics="var"),
    "salldiffkp": hard_all_different,
    "wgcc": cardinalities,
    "sgccdp": partial(cardinalities, metrics="var"),
    "sgcckp": partial(cardinalities, metrics="hard", costs=[NO]),
    "wsame": same,
    "wsamegcc": partial(same, has_bounds=True),
    "wdiverse": diverse,
    "whdiverse": diverse,
    "wtdiverse": diverse,
    "sregulardp": regular,
    "wregular": weighted_regular,
    "sgrammar": grammar,
    "sgrammardp": partial(grammar, is_separated=True),
    "smaxdp": dearest,
    "MST": tree,
    "smstdp": tree,
    "wcsp": nested,
}


def random_files(keyword, rng):
    """Text by suffix, and the cost of each assignment. Each of four variables has a cost too."""
    sizes = [rng.choice([2, 3, 3, 4]) for _ in range(4)]
    wcsp, cfn, cost = TWINS[keyword](rng, sizes)
    unary = [rng.choices(range(6), k=size) for size in sizes]
    domains, kind = " ".join(map(str, sizes)), {"wcsp": "cfnconstraint"}.get(keyword, keyword)
    tables = "".join(f"1 {n} 0 {spelt(a=[*enumerate(u)])[0]}\n" for n, u in enumerate(unary))
    functions = " ".join(f"{{scope [{n}] {spelt(costs=u)[1]}}}" for n, u in enumerate(unary))
    texts = {
        "wcsp": f"p 4 4 5 {TOP}\n{domains}\n{tables}4 0 1 2 3 -1 {keyword} {wcsp}\n",
        "cfn": f"{{problem {{name p mustbe <{TOP}}} variables [{domains}] functions {{{functions}\n"
        f"{{scope [0 1 2 3] type {kind} params {{{cfn}}}}}}}}}\n",
    }
    rows = product(*map(range, sizes))
    return texts, {row: cost(row) + sum(map(operator.getitem, unary, row)) for row in rows}
