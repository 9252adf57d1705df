"""The analysis of a user's table, as the notebook ``your_data`` presents it. It needs no scikit-learn.

`load` reads a table, and `analyse` fits a sparse model to it and tests that on held-out rows.

>>> from nlip.analysis import analyse, load
>>> result = analyse(load(), folds=3)
>>> print(result.csv().splitlines()[0])
variable,coefficient,lasso,least_squares,all_rows,share_of_folds
"""

from .regression._analysis import Analysis, Method, Tuning, analyse
from .regression._load import load

__all__ = ["Analysis", "Method", "Tuning", "analyse", "load"]
