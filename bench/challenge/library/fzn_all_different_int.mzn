% A predicate without a body reaches the solver whole.
predicate fzn_all_different_int(array[int] of var int: terms);
