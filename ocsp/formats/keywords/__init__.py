"""The cost functions that .wcsp and .cfn files name by a keyword. Both give the same parameters."""
