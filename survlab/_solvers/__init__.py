"""What makes the estimators fast and safe. A student can follow the course without it.

Arrays and callables go in, and arrays come out: no solver knows a family, a Lifetimes or a result.
What a solver maximises or solves is stated in the public function that calls it.
"""
