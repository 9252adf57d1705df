"""Users' tables: reading them, and writing CSV. The public names are those in `nlip.datasets`."""

from ._csv import csv_text
from ._table import Table, read_table

__all__ = ["Table", "csv_text", "read_table"]
