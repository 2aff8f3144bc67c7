include "ocsp_predicates.mzn";

predicate fzn_disjunctive_strict(array[int] of var int: starts, array[int] of var int: durations) =
    ocsp_disjunctive_strict(starts, durations, [true | each in starts]);
