"""What makes the estimators fast and safe. No lecture needs anything here.

Arrays and callables go in, and arrays come out: no solver knows a family, a Lifetimes or a result.
What a solver maximises or solves is stated in the public function that calls it.
"""
