"""The CPU time of a search of the whole ledger, against its budget of 60 s. Run: python benchmarks/ledger.py

`replay.py` times the usual run, which has the stored certificates.
"""

import time

from paper_checks import Ledger, _store

BUDGET = 60.0


def main() -> None:
    start = time.process_time()
    ledger = Ledger()
    built = time.process_time() - start
    times = {}
    for row in ledger.rows:
        before = time.process_time()
        assert row.status == row.expected, row.id
        times[row.id] = time.process_time() - before
    total = time.process_time() - start
    assert all(limit.certified for limit in ledger.limits)
    limits = time.process_time() - start - total

    relations = sum(len(row.checks) for row in ledger.rows)
    print(
        f"{len(ledger.rows)} claims, {relations} questions: {total:.1f} s, {total / BUDGET:.0%} of the budget"
    )
    print(f"  reading the files: {built / total:.0%} of that")
    for id in sorted(times, key=times.get, reverse=True)[:5]:
        print(f"  {id}: {times[id] / total:.0%}")
    print(f"{len(ledger.limits)} sharpest values, solved and certified: {limits:.1f} s more")


if __name__ == "__main__":
    with _store.using(_store.Store()):
        main()
