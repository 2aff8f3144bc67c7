"""Job shops: each job's operations run in order, and a machine runs one operation at a time."""

from collections import defaultdict
from dataclasses import dataclass
from itertools import pairwise

import ocsp
from classics.model import Answer, Classic, CpModel, Numbers, choice, require, table, weighted

Operation = dict[int, int]  # its duration on each machine that can run it


@dataclass
class Shop(Classic):
    """Minimizes the makespan. An answer has the start and machine of each job's operations."""

    jobs: list[list[Operation]]

    @property
    def horizon(self) -> int:
        return sum(max(operation.values()) for job in self.jobs for operation in job)

    def for_ocsp(self, problem: ocsp.Problem) -> Answer:
        queues, completions, schedule = defaultdict(list), [], [[] for _ in self.jobs]
        for j, job in enumerate(self.jobs):
            ready = 0
            for k, operation in enumerate(job):
                start = problem.integer(f"start[{j},{k}]", 0, self.horizon)
                problem.hard(start >= ready)
                if len(operation) > 1:
                    machine = problem.variable(f"machine[{j},{k}]", list(operation))
                    ready = start + ocsp.lookup(machine, operation)
                else:
                    (machine,) = operation
                    ready = start + operation[machine]
                for option, duration in operation.items():
                    queues[option].append(ocsp.Task(start, duration, present=machine == option))
                schedule[j].append([start, machine])
            completions.append(ready)
        for queue in queues.values():
            problem.hard(ocsp.no_overlap(queue))
        problem.minimize(ocsp.maximum(completions))
        return schedule

    def for_cpsat(self, model: CpModel) -> Answer:
        queues, completions, schedule = defaultdict(list), [], [[] for _ in self.jobs]
        for j, job in enumerate(self.jobs):
            ready = 0
            for operation in job:
                start = model.new_int_var(0, self.horizon, "")
                model.add(start >= ready)
                durations = operation.values()
                if len(operation) > 1:
                    uses = choice(model, len(operation))
                    # An interval for the operation itself lets CP-SAT see the alternatives.
                    size = model.new_int_var(min(durations), max(durations), "")
                    ready = model.new_int_var(0, self.horizon, "")
                    model.new_interval_var(start, size, ready, "")
                    for (machine, duration), used in zip(operation.items(), uses):
                        model.add(size == duration).only_enforce_if(used)
                        task = model.new_optional_fixed_size_interval_var(start, duration, used, "")
                        queues[machine].append(task)
                else:
                    ((machine, duration),) = operation.items()
                    uses, ready = [1], start + duration
                    queues[machine].append(model.new_fixed_size_interval_var(start, duration, ""))
                schedule[j].append([start, weighted(operation, uses)])
            completions.append(ready)
        for queue in queues.values():
            model.add_no_overlap(queue)
        makespan = model.new_int_var(0, self.horizon, "")
        model.add_max_equality(makespan, completions)
        model.minimize(makespan)
        return schedule

    def objective(self, answer: Answer) -> int:
        queues = defaultdict(list)
        for job, placed in zip(self.jobs, answer, strict=True):
            ready = 0
            for operation, (start, machine) in zip(job, placed, strict=True):
                require(machine in operation, "an operation is on a machine that cannot run it")
                require(start >= ready, "an operation starts too early")
                ready = start + operation[machine]
                queues[machine].append((start, ready))
        for queue in queues.values():
            for (_, end), (start, _) in pairwise(sorted(queue)):
                require(end <= start, "two operations overlap on a machine")
        return max(end for queue in queues.values() for _, end in queue)


def read_job_shop(text: str) -> Shop:
    """JSPLIB: after the sizes, each line is a job, as pairs of a machine and a duration."""
    _, *jobs = table(text)
    return Shop([[{job[k]: job[k + 1]} for k in range(0, len(job), 2)] for job in jobs])


def read_flexible_shop(text: str) -> Shop:
    """Brandimarte's files, in which a count precedes each job and each operation's pairs."""
    sizes, rest = text.split("\n", 1)
    numbers, jobs = Numbers(rest), []
    for _ in range(Numbers(sizes).one()):
        jobs.append([dict(numbers.rows(numbers.one(), 2)) for _ in range(numbers.one())])
    return Shop(jobs)
