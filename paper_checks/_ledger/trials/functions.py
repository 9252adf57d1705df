"""The functions that the search for a counterexample tries: the simplest ones of each shape.

In a formula, y is the first vector argument, z the second, t a number, and a and b are numbers to be chosen.
"""

# A function from vectors to numbers, with its gradient and its Hessian times z, where those are continuous.
SMOOTH = [
    ("a/2*sum(y^2)", "a*y", "a*z"),
    ("a/2*sum(y^2)", "a*y", "a*z"),
    ("0", "0", "0"),
    ("a*sum(y)", "a", "0"),
    ("a*sum(abs(y))", None, None),
    ("a/2*sum(y^2 - max(abs(y) - 1, 0)^2)", "a*max(-1, min(y, 1))", None),
    ("sum(a/2*y^2 + b/6*abs(y)^3)", "a*y + b/2*y*abs(y)", "(a + b*abs(y))*z"),
    ("sum(a/2*y^2 - b/6*y^3)", "a*y - b/2*y^2", "(a - b*y)*z"),
    ("a/2*sum(y^2) + b", "a*y", "a*z"),
]
OPERATORS = ["a*y", "a*y", "y", "-y", "0", "-a*y", "max(y, 0)", "max(-1, min(y, 1))", "a*y + b"]
ROTATIONS = [("a*(sum(y) - y)", "-a*(sum(y) - y)"), ("a*y", "b*y"), ("0", "y")]  # by coordinate, for n = 2
OF_TWO_VECTORS = {False: ["a/2*sum((y - z)^2)", "a*sum(y*z)", "a*sum(z^2)", "0"], True: ["a*z", "a*y", "0"]}
OF_A_NUMBER = ["t", "a*t", "a*t^2", "0", "a", "-t", "abs(t)", "max(t, 0)"]
