"""Jobs on one machine over a week of minutes. Every minute past a deadline has a price."""

import ocsp

WEEK = 10_080
JOBS = {  # duration, deadline, price
    "mill": (300, 420, 3),
    "drill": (180, 360, 1),
    "weld": (240, 900, 2),
    "paint": (120, 780, 1),
}

problem = ocsp.Problem("schedule")
tasks = {job: ocsp.Task(problem.integer(job, 0, WEEK), JOBS[job][0]) for job in JOBS}

problem.hard(ocsp.no_overlap(tasks), name="one machine")
problem.hard(tasks["weld"].end <= tasks["paint"].start, name="paint last")
for job, (_, deadline, price) in JOBS.items():
    problem.soft(tasks[job].end <= deadline, price, graded=True, name=f"{job} on time")

if __name__ == "__main__":
    result = ocsp.solve(problem)
    print("lateness costs", result.cost)
    for job in sorted(JOBS, key=result.assignment.get):
        print(f"{job:<6} starts at {result[job]}")
