"""A CPMpy model, solved by ocsp: a schedule on one crane, and then why a deadline cannot be met."""

import cpmpy as cp
from cpmpy.tools.explain import mus

import ocsp.cpmpy

ocsp.cpmpy.register()

hours, workers = [3, 2, 4, 2, 3], [2, 1, 2, 3, 1]
start = cp.intvar(0, sum(hours), shape=5, name="start")
finish = cp.max(start + hours)
rules = {
    "four workers": cp.Cumulative(start, hours, demand=workers, capacity=4),
    "one crane": cp.NoOverlap(start[:3], hours[:3]),
    "walls before roof": start[0] + hours[0] <= start[3],
}

model = cp.Model(*rules.values(), minimize=finish)
model.solve(solver="ocsp", time_limit=10)
print("done in", model.objective_value(), "hours")

rules["the deadline"] = finish <= 8
clash = set(mus(list(rules.values()), solver="ocsp"))
print("clash:", ", ".join(name for name, rule in rules.items() if rule in clash))
