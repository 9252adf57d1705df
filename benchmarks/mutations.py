"""Is every step and citation behind Theorems 1 and 2 needed? Run: python benchmarks/mutations.py [RESULT]...

Each statement is made trivial, and each citation removed, in turn. The exit status is 1 if a mutant survives.
"""

import sys
import time
from collections import Counter

from paper_checks import Ledger
from paper_checks._ledger.mutation import mutants

TIMEOUT = 1.0  # for a mutant's questions, most of which are false; the true ones are settled beforehand


def main(results: list[str]) -> int:
    start, ledger = time.process_time(), Ledger()
    assert not any(ledger.standing(result).broken for result in results)
    ledger, outcomes = Ledger(timeout=TIMEOUT), Counter[str]()
    for mutant in mutants(ledger, results):
        broken = mutant.broken(ledger, results)
        if broken is None:
            print(f"SURVIVES: {mutant.step}, {mutant.change}", flush=True)
        refuted = broken is not None and any(check.status == "refuted" for check in broken.checks)
        outcomes[
            "survive"
            if broken is None
            else "break a step, with a witness"
            if refuted
            else "leave a step unproved"
        ] += 1
    print(f"{outcomes.total()} mutants of {' and '.join(results)}, in {time.process_time() - start:.0f} s:")
    print(*(f"  {count} {outcome}" for outcome, count in outcomes.most_common()), sep="\n")
    return 1 if outcomes["survive"] else 0


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:] or ["Theorem 1", "Theorem 2"]))
