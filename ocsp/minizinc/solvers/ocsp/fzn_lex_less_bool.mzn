include "fzn_lex_less_int.mzn";

predicate fzn_lex_less_bool(array[int] of var bool: x, array[int] of var bool: y) =
    fzn_lex_less_int([bool2int(each) | each in x], [bool2int(each) | each in y]);
