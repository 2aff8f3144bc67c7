include "ocsp_predicates.mzn";

predicate fzn_disjunctive_strict_opt(array[int] of var opt int: starts,
                                     array[int] of var int: durations) =
    ocsp_disjunctive_strict([deopt(each) | each in starts], durations,
                            [occurs(each) | each in starts]);
