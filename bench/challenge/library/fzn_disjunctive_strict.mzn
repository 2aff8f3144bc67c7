% CP-SAT, too, keeps a task of no duration out of the inside of another.
predicate fzn_disjunctive_strict(array[int] of var int: starts, array[int] of var int: durations);
