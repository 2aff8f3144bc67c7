include "ocsp_predicates.mzn";

predicate fzn_regular_nfa(array[int] of var int: x, int: states, int: symbols,
                          array[int, int] of set of int: next, int: start, set of int: accepting) =
    let {
        array[int] of int: triples = [
            each
            | state in 1..states, symbol in 1..symbols, to in next[state, symbol],
              each in [state, symbol, to]
        ]
    } in ocsp_regular(x, triples, start, accepting);
