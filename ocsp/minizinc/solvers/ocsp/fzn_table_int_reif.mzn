include "ocsp_predicates.mzn";

predicate fzn_table_int_reif(array[int] of var int: x, array[int, int] of int: rows,
                             var bool: holds) =
    holds <-> ocsp_table(x, array1d(rows));
