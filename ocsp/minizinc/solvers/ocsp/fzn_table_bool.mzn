include "ocsp_predicates.mzn";

predicate fzn_table_bool(array[int] of var bool: x, array[int, int] of bool: rows) =
    if length(x) = 0 then true
    else ocsp_table([bool2int(each) | each in x], [bool2int(cell) | cell in rows]) endif;
