% FlatZinc numbers every array from 1, so the nodes' own numbers go along.
predicate cpsat_circuit(array[int] of var int: successors, set of int: nodes);

predicate fzn_circuit(array[int] of var int: successors) =
    cpsat_circuit(successors, index_set(successors));
