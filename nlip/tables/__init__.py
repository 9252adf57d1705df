"""Users' tables: reading them, and writing CSV. The public names are those in `nlip.datasets`."""

from ._cells import listed
from ._csv import csv_text
from ._table import Refusal, Table, read_table

__all__ = ["Refusal", "Table", "csv_text", "listed", "read_table"]
