include "ocsp_predicates.mzn";

predicate fzn_subcircuit_reif(array[int] of var int: x, var bool: holds) =
    holds <-> ocsp_subcircuit(x, ocsp_first(x));
