include "ocsp_predicates.mzn";

predicate fzn_circuit_reif(array[int] of var int: x, var bool: holds) =
    holds <-> (forall(node in index_set(x))(x[node] != node) /\ ocsp_circuit(x, ocsp_first(x)));
