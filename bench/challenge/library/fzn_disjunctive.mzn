include "fzn_cumulative.mzn";

% A task of no duration may lie anywhere, as it may on a resource with a capacity of 1.
predicate fzn_disjunctive(array[int] of var int: starts, array[int] of var int: durations) =
    fzn_cumulative(starts, durations, [1 | task in index_set(starts)], 1);
