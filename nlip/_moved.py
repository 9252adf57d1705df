"""A pickle names the module of each class. These are the modules of version 0.1.0 that have moved since."""

import sys

from . import interior, tables
from ._linalg import matrix

sys.modules.update({"nlip._interior": interior, "nlip._matrix": matrix, "nlip.datasets._table": tables})
