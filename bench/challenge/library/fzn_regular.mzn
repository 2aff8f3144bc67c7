% Each transition is three numbers: a state, a symbol and the next state.
predicate cpsat_automaton(array[int] of var int: word, int: initial, set of int: accepting,
                          array[int] of int: transitions);

predicate fzn_regular(array[int] of var int: word, int: states, int: symbols,
                      array[int, int] of int: next, int: initial, set of int: accepting) =
    cpsat_automaton(word, initial, accepting, [
        [state, symbol, next[state, symbol]][part]
        | state in 1..states, symbol in 1..symbols where next[state, symbol] > 0, part in 1..3
    ]);
