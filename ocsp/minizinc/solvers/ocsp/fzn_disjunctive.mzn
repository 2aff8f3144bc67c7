include "ocsp_predicates.mzn";

predicate fzn_disjunctive(array[int] of var int: starts, array[int] of var int: durations) =
    ocsp_disjunctive(starts, durations, [true | each in starts]);
