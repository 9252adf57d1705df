"""The analysis of a user's table, as the notebook `your_data` presents it. It needs no scikit-learn."""

from .regression._analysis import Analysis, Method, Tuning, analyse
from .regression._load import load

__all__ = ["Analysis", "Method", "Tuning", "analyse", "load"]
