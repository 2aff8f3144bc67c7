include "ocsp_predicates.mzn";

predicate fzn_circuit(array[int] of var int: x) =
    forall(node in index_set(x))(x[node] != node) /\ ocsp_circuit(x, ocsp_first(x));
