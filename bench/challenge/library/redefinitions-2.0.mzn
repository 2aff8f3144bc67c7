% The built-ins that MiniZinc 2.0 added, which it would otherwise decompose.
predicate array_int_minimum(var int: least, array[int] of var int: terms);
predicate array_int_maximum(var int: greatest, array[int] of var int: terms);
predicate bool_clause_reif(array[int] of var bool: positive, array[int] of var bool: negative,
                           var bool: result);
