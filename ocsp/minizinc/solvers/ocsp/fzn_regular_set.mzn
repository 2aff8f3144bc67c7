include "ocsp_predicates.mzn";

predicate fzn_regular_set(array[int] of var int: x, int: states, set of int: symbols,
                          array[int, int] of int: next, int: start, set of int: accepting) =
    ocsp_regular(x, ocsp_triples(next), start, accepting);

% When a library has this file, MiniZinc also declares the predicate under its former name.
predicate fzn_regular(array[int] of var int: x, int: states, set of int: symbols,
                      array[int, int] of int: next, int: start, set of int: accepting) =
    fzn_regular_set(x, states, symbols, next, start, accepting);
