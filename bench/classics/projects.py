"""Project scheduling with precedences and renewable resources (RCPSP)."""

import re
from dataclasses import dataclass

import ocsp
from classics.model import Answer, Classic, CpModel, require, table, transposed


@dataclass
class Project(Classic):
    """Minimizes the makespan. An answer has the start of each task."""

    durations: list[int]
    precedences: list[tuple[int, int]]
    resources: list[tuple[list[int], int]]
    """For each resource, the demands of the tasks and its capacity."""

    def for_ocsp(self, problem: ocsp.Problem) -> Answer:
        starts = problem.array("start", len(self.durations), range(sum(self.durations) + 1))
        tasks = list(map(ocsp.Task, starts, self.durations))
        for first, second in self.precedences:
            problem.hard(tasks[first].end <= starts[second])
        for demands, capacity in self.resources:
            problem.hard(ocsp.cumulative(tasks, demands, capacity))
        problem.minimize(ocsp.maximum(task.end for task in tasks))
        return list(starts)

    def for_cpsat(self, model: CpModel) -> Answer:
        horizon = sum(self.durations)
        starts = [model.new_int_var(0, horizon, "") for _ in self.durations]
        tasks = [model.new_fixed_size_interval_var(*t, "") for t in zip(starts, self.durations)]
        for first, second in self.precedences:
            model.add(tasks[first].end_expr() <= starts[second])
        for demands, capacity in self.resources:
            model.add_cumulative(tasks, demands, capacity)
        makespan = model.new_int_var(0, horizon, "")
        model.add_max_equality(makespan, [task.end_expr() for task in tasks])
        model.minimize(makespan)
        return starts

    def objective(self, answer: Answer) -> int:
        spans = [range(start, start + n) for start, n in zip(answer, self.durations, strict=True)]
        require(min(answer) >= 0, "a task starts before the project")
        for first, second in self.precedences:
            require(spans[first].stop <= spans[second].start, "a task starts too early")
        for demands, capacity in self.resources:
            for time in set(answer):  # the load rises only where a task starts
                load = sum(demand for demand, span in zip(demands, spans) if time in span)
                require(load <= capacity, "a resource is overloaded")
        return max(span.stop for span in spans)


def read_project(text: str) -> Project:
    """PSPLIB's single-mode files, whose last three parts lie between lines of asterisks."""
    *_, relations, requests, (capacities,) = filter(None, map(table, re.split(r"\*{9,}", text)))
    precedences = [(task - 1, other - 1) for task, _, _, *others in relations for other in others]
    _, _, durations, *demands = transposed(requests)
    return Project(durations, precedences, list(zip(demands, capacities, strict=True)))
