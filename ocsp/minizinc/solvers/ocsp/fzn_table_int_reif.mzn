include "ocsp_predicates.mzn";

predicate fzn_table_int_reif(array[int] of var int: x, array[int, int] of int: rows,
                             var bool: holds) =
    holds <-> if length(x) = 0 then true
    else ocsp_table(x, array1d(rows)) endif;
