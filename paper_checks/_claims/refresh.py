"""`python -m paper_checks._claims.refresh` searches the whole paper afresh, and ships what it finds."""

import sys

from .. import _store
from . import Ledger


def ask_everything() -> Ledger:
    """Put every question that `paper-checks` may put for the paper's own constants."""
    ledger = Ledger()
    for row in ledger.rows:
        for check in row.checks:
            _ = check.status
        _ = row.false
    _ = ledger.standings, ledger.limits
    return ledger


def main() -> int:
    with _store.using(_store.Store()) as store:
        unexpected = ask_everything().unexpected
    store.pack(_store.SHIPPED)
    print(f"{len(store.kept)} entries, {_store.SHIPPED.stat().st_size // 1000} kB, in {_store.SHIPPED}")
    for row in unexpected:
        print(f"NOT AS RECORDED: {row.id} is {row.status}", file=sys.stderr)
    return 1 if unexpected else 0


if __name__ == "__main__":
    sys.exit(main())
