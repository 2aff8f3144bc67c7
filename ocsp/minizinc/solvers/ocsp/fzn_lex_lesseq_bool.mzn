include "fzn_lex_lesseq_int.mzn";

predicate fzn_lex_lesseq_bool(array[int] of var bool: x, array[int] of var bool: y) =
    fzn_lex_lesseq_int([bool2int(each) | each in x], [bool2int(each) | each in y]);
