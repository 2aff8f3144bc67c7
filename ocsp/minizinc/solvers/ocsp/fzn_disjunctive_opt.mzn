include "ocsp_predicates.mzn";

predicate fzn_disjunctive_opt(array[int] of var opt int: starts,
                              array[int] of var int: durations) =
    ocsp_disjunctive([deopt(each) | each in starts], durations,
                     [occurs(each) | each in starts]);
