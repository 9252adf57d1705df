"""Is every step and citation behind Theorems 1 and 2 needed? Run: python benchmarks/mutations.py [RESULT]...

Each statement is made trivial, and each id is removed from each step that cites it, in turn. A mutant
survives if its steps are still proved, also by the citation search. The exit status is 1 if one does.
"""

import sys
import time

from paper_checks import Ledger
from paper_checks._ledger.mutation import mutants


def main(results: list[str]) -> int:
    start, ledger = time.process_time(), Ledger()
    assert not any(ledger.standing(result).broken for result in results)
    count = survivors = 0
    for mutant in mutants(ledger, results):
        count += 1
        if mutant.broken(ledger, results) is None:
            survivors += 1
            print(f"SURVIVES: {mutant.step}, {mutant.change}", flush=True)
    seconds = time.process_time() - start
    print(f"{survivors} of {count} mutants of {' and '.join(results)} survive, in {seconds:.0f} s.")
    return 1 if survivors else 0


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:] or ["Theorem 1", "Theorem 2"]))
