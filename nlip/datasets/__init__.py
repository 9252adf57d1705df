"""The data of the paper's examples, some of our own, and a reader for your tables."""

from ..tables import Table, read_table
from ._blur import Deblurring, deblurring
from ._diabetes import Diabetes, diabetes
from ._examples import Prostate, Sensing, prostate, sensing
from ._worst_case import WorstCase, worst_case

__all__ = [
    "Deblurring",
    "Diabetes",
    "Prostate",
    "Sensing",
    "Table",
    "WorstCase",
    "deblurring",
    "diabetes",
    "prostate",
    "read_table",
    "sensing",
    "worst_case",
]
