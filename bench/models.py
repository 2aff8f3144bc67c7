"""Scheduling and routing models with global constraints, for everyday.py. The data are random.

Each is stated for ocsp and for CP-SAT as their manuals would have it.
"""

import math
from functools import partial
from itertools import pairwise, permutations

ocsp = cp_model = None  # model_trial.py sets the one that is needed


def shop_data(rng, jobs=10, machines=10, choices=1):
    """Each job is a list of steps, and each step maps the machines that can do it to durations."""

    def step(machine):
        others = rng.sample([m for m in range(machines) if m != machine], choices - 1)
        return {each: rng.randint(1, 99) for each in (machine, *others)}

    return [list(map(step, rng.sample(range(machines), machines))) for _ in range(jobs)]


def _horizon(jobs):
    return sum(max(step.values()) for job in jobs for step in job)


def shop_ocsp(jobs):
    problem, tasks, ends, horizon = ocsp.Problem(), {}, [], _horizon(jobs)
    for j, job in enumerate(jobs):
        end = 0
        for k, step in enumerate(job):
            start = problem.integer(f"start{j}_{k}", 0, horizon)
            problem.hard(start >= end)
            if len(step) == 1:
                ((only, duration),) = step.items()
                tasks.setdefault(only, []).append(ocsp.Task(start, duration))
            else:
                machine = problem.variable(f"machine{j}_{k}", step)
                duration = ocsp.lookup(machine, step)
                for each, own in step.items():
                    tasks.setdefault(each, []).append(ocsp.Task(start, own, machine == each))
            end = start + duration
        ends.append(end)
    problem.hard(map(ocsp.no_overlap, tasks.values()))
    problem.minimize(ocsp.maximum(ends))
    return problem


def shop_cpsat(jobs):
    model, tasks, horizon = cp_model.CpModel(), {}, _horizon(jobs)
    makespan = model.new_int_var(0, horizon, "")
    for job in jobs:
        end = 0
        for step in job:
            start = model.new_int_var(0, horizon, "")
            model.add(start >= end)
            chosen = [model.new_bool_var("") for _ in step]
            model.add_exactly_one(chosen)
            for (machine, duration), present in zip(step.items(), chosen):
                task = model.new_optional_fixed_size_interval_var(start, duration, present, "")
                tasks.setdefault(machine, []).append(task)
            end = start + sum(duration * b for duration, b in zip(step.values(), chosen))
        model.add(makespan >= end)
    for own in tasks.values():
        model.add_no_overlap(own)
    model.minimize(makespan)
    return model


def project_data(rng, tasks=30):
    """Durations; pairs of tasks that come in order; and each resource's demands and capacity."""
    durations = [rng.randint(1, 10) for _ in range(tasks)]
    order = [(a, b) for b in range(tasks) for a in range(b) if rng.random() < 3 / tasks]
    resources = [
        ([rng.randint(1, 10) if rng.random() < 0.6 else 0 for _ in durations], rng.randint(14, 20))
        for _ in range(4)
    ]
    return durations, order, resources


def project_ocsp(data):
    (durations, order, resources), problem = data, ocsp.Problem()
    starts = problem.array("start", len(durations), range(sum(durations) + 1))
    tasks = list(map(ocsp.Task, starts, durations))
    problem.hard(tasks[a].end <= tasks[b].start for a, b in order)
    problem.hard(ocsp.cumulative(tasks, demands, capacity) for demands, capacity in resources)
    problem.minimize(ocsp.maximum(task.end for task in tasks))
    return problem


def project_cpsat(data):
    (durations, order, resources), model = data, cp_model.CpModel()
    *starts, makespan = (model.new_int_var(0, sum(durations), "") for _ in [*durations, 0])
    tasks = [model.new_fixed_size_interval_var(s, d, "") for s, d in zip(starts, durations)]
    for a, b in order:
        model.add(starts[a] + durations[a] <= starts[b])
    for demands, capacity in resources:
        model.add_cumulative(tasks, demands, capacity)
    model.add_max_equality(makespan, [s + d for s, d in zip(starts, durations)])
    model.minimize(makespan)
    return model


def queue_data(rng, jobs=20):
    """One machine, and each job's release, duration and cost for each unit of time to its end."""
    return [(rng.randrange(20 * jobs), rng.randint(1, 99), rng.randint(1, 9)) for _ in range(jobs)]


def queue_ocsp(jobs):
    problem, tasks = ocsp.Problem(), []
    for j, (release, duration, weight) in enumerate(jobs):
        tasks.append(ocsp.Task(problem.integer(f"start{j}", release, 120 * len(jobs)), duration))
        problem.minimize(weight * tasks[-1].end)
    problem.hard(ocsp.no_overlap(tasks))
    return problem


def queue_cpsat(jobs):
    model = cp_model.CpModel()
    starts = [model.new_int_var(release, 120 * len(jobs), "") for release, _, _ in jobs]
    model.add_no_overlap(
        model.new_fixed_size_interval_var(start, job[1], "") for start, job in zip(starts, jobs)
    )
    model.minimize(sum(w * (start + d) for start, (_, d, w) in zip(starts, jobs)))
    return model


def tour_data(rng, cities=20):
    places = [(rng.randrange(1000), rng.randrange(1000)) for _ in range(cities)]
    return [[round(math.dist(a, b)) for b in places] for a in places]


def _tour_ocsp(distances, optional=False):
    problem = ocsp.Problem()
    after = problem.array("after", len(distances), range(len(distances)))
    problem.hard(ocsp.circuit(after, optional=optional))
    return problem, after, ocsp.total(map(ocsp.lookup, after, distances))


def _tour_cpsat(distances, optional=False):
    model, cities = cp_model.CpModel(), range(len(distances))
    pairs = [*permutations(cities, 2), *((city, city) for city in cities if optional)]
    arcs = {pair: model.new_bool_var("") for pair in pairs}
    model.add_circuit([(*pair, taken) for pair, taken in arcs.items()])
    return model, arcs, sum(distances[a][b] * taken for (a, b), taken in arcs.items())


def tour_ocsp(distances):
    problem, _, length = _tour_ocsp(distances)
    problem.minimize(length)
    return problem


def tour_cpsat(distances):
    model, _, length = _tour_cpsat(distances)
    model.minimize(length)
    return model


def prizes_data(rng, cities=30):
    """The most prizes on a tour of limited length from the first city."""
    return tour_data(rng, cities), [rng.randint(1, 100) for _ in range(cities)], 2000


def prizes_ocsp(data):
    distances, prizes, limit = data
    problem, after, length = _tour_ocsp(distances, optional=True)
    problem.hard([after[0] != 0, length <= limit])
    problem.maximize((after != range(len(after))) @ prizes)
    return problem


def prizes_cpsat(data):
    distances, prizes, limit = data
    model, arcs, length = _tour_cpsat(distances, optional=True)
    model.add(arcs[0, 0] == 0)
    model.add(length <= limit)
    model.maximize(sum(prize * (1 - arcs[city, city]) for city, prize in enumerate(prizes)))
    return model


def windows_data(rng, cities=20):
    """A tour from the first city, with a time window at each other that a random tour meets."""
    distances, time, windows = tour_data(rng, cities), 0, {0: (0, 0)}
    for a, b in pairwise([0, *rng.sample(range(1, cities), cities - 1)]):
        time += distances[a][b]
        windows[b] = max(time - rng.randrange(2000), 0), time + rng.randrange(2000)
    return distances, [windows[city] for city in range(cities)]


def windows_ocsp(data):
    distances, windows = data
    problem, after, length = _tour_ocsp(distances)
    times = [problem.integer(f"time{city}", *window) for city, window in enumerate(windows)]
    for a, b in permutations(range(len(times)), 2):
        if b:
            problem.hard((after[a] == b).implies(times[a] + distances[a][b] <= times[b]))
    problem.minimize(length)
    return problem


def windows_cpsat(data):
    distances, windows = data
    model, arcs, length = _tour_cpsat(distances)
    times = [model.new_int_var(*window, "") for window in windows]
    for (a, b), taken in arcs.items():
        if b:
            model.add(times[a] + distances[a][b] <= times[b]).only_enforce_if(taken)
    model.minimize(length)
    return model


# The same models in other sizes.
for _name, _family, _sizes in [
    ("bottleneck", "shop", {"jobs": 30, "machines": 5}),
    ("flexible", "shop", {"machines": 6, "choices": 2}),
    ("project60", "project", {"tasks": 60}),
    ("tour80", "tour", {"cities": 80}),
]:
    globals()[f"{_name}_data"] = partial(globals()[f"{_family}_data"], **_sizes)
    for _solver in ("ocsp", "cpsat"):
        globals()[f"{_name}_{_solver}"] = globals()[f"{_family}_{_solver}"]
