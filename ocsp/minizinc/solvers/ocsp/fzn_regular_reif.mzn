include "ocsp_predicates.mzn";

predicate fzn_regular_reif(array[int] of var int: x, int: states, int: symbols,
                           array[int, int] of int: next, int: start, set of int: accepting,
                           var bool: holds) =
    holds <-> ocsp_regular(x, ocsp_triples(next), start, accepting);
