include "ocsp_predicates.mzn";

predicate fzn_subcircuit(array[int] of var int: x) =
    ocsp_subcircuit(x, ocsp_first(x));
