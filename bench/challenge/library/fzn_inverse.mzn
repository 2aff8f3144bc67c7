predicate cpsat_inverse(array[int] of var int: forward, set of int: sources,
                        array[int] of var int: backward, set of int: targets);

predicate fzn_inverse(array[int] of var int: forward, array[int] of var int: backward) =
    cpsat_inverse(forward, index_set(forward), backward, index_set(backward));
