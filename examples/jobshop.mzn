% Each job visits every machine once, in its own order. Finish all jobs as early as possible.
include "disjunctive.mzn";

int: jobs;
int: machines;
array[1..jobs, 1..machines] of 1..machines: machine;
array[1..jobs, 1..machines] of int: duration;

array[1..jobs, 1..machines] of var 0..sum(duration): start;
var int: makespan = max(j in 1..jobs)(start[j, machines] + duration[j, machines]);

constraint forall(j in 1..jobs, k in 2..machines)(
    start[j, k - 1] + duration[j, k - 1] <= start[j, k]
);
constraint forall(m in 1..machines)(
    disjunctive([start[j, k] | j in 1..jobs, k in 1..machines where machine[j, k] = m],
                [duration[j, k] | j in 1..jobs, k in 1..machines where machine[j, k] = m])
);

solve minimize makespan;
output ["makespan \(makespan)\n"];
