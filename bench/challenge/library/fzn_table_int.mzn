% FlatZinc has no arrays of two dimensions, so the rows follow each other.
predicate cpsat_allowed(array[int] of var int: scope, array[int] of int: rows);

predicate fzn_table_int(array[int] of var int: scope, array[int, int] of int: rows) =
    cpsat_allowed(scope, array1d(rows));
