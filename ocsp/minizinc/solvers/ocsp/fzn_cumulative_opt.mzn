include "ocsp_predicates.mzn";

predicate fzn_cumulative_opt(array[int] of var opt int: starts,
                             array[int] of var int: durations, array[int] of var int: demands,
                             var int: capacity) =
    ocsp_cumulative([deopt(each) | each in starts], durations, [occurs(each) | each in starts],
                    demands, capacity);
