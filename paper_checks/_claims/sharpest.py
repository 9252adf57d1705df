"""What `paper-checks --constants` prints for this paper."""

from .._constants import Constants
from .._ledger import text
from . import Ledger, best_constants


def constants(ledger: Ledger) -> str:
    paper, best = vars(Constants()), vars(best_constants())
    changed = ", ".join(f"{name} = {value}" for name, value in best.items() if value != paper[name])
    found = [row.says for row in ledger.rows if row.result == "Best constants"]
    found.append(f"The best constants are {changed}.")
    return "\n".join(
        [text.limits(ledger), "", "The best constants that these proofs yield", *map(text.wrapped, found)]
    )
