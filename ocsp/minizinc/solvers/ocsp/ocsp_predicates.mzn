% The solver's forms of those global constraints that FlatZinc cannot state as MiniZinc does.

% The rows of the table follow one another in `cells`.
predicate ocsp_table(array[int] of var int: x, array[int] of int: cells);
predicate ocsp_table_reif(array[int] of var int: x, array[int] of int: cells, var bool: holds);

% `triples` has a state, a symbol and the next state for each transition.
predicate ocsp_regular(array[int] of var int: x, array[int] of int: triples, int: start,
                       set of int: accepting);
predicate ocsp_regular_reif(array[int] of var int: x, array[int] of int: triples, int: start,
                            set of int: accepting, var bool: holds);

% The triples of a deterministic automaton, in which state 0 stands for failure.
function array[int] of int: ocsp_triples(array[int, int] of int: next) = [
    each
    | state in index_set_1of2(next), symbol in index_set_2of2(next) where next[state, symbol] != 0,
      each in [state, symbol, next[state, symbol]]
];

% `first` is the number of the first node, since all arrays in FlatZinc start at 1.
predicate ocsp_circuit(array[int] of var int: successors, int: first);
predicate ocsp_circuit_reif(array[int] of var int: successors, int: first, var bool: holds);
predicate ocsp_subcircuit(array[int] of var int: successors, int: first);
predicate ocsp_subcircuit_reif(array[int] of var int: successors, int: first, var bool: holds);

function int: ocsp_first(array[int] of var int: x) =
    if length(x) = 0 then 1 else min(index_set(x)) endif;

% A task that is not `present` uses nothing, wherever it starts.
predicate ocsp_cumulative(array[int] of var int: starts, array[int] of var int: durations,
                          array[int] of var bool: present, array[int] of var int: demands,
                          var int: capacity);
predicate ocsp_disjunctive(array[int] of var int: starts, array[int] of var int: durations,
                           array[int] of var bool: present);
predicate ocsp_disjunctive_strict(array[int] of var int: starts, array[int] of var int: durations,
                                  array[int] of var bool: present);
