"""A table of 100,000 rows and 100 columns through `nlip run your_data`: under a minute and 2 GB?

python benchmarks/large_table.py [--xlsx]     (Linux or macOS)
"""

import argparse
import csv
import resource
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np

ROWS, COLUMNS, USED = 100_000, 100, 10
SECONDS, GIGABYTES = 60, 2


def write(path, count):
    """Correlated predictors in very different units, a thousand rows at a time. Returns the truth."""
    rng = np.random.default_rng(0)
    units, truth = 10.0 ** rng.uniform(-2, 3, COLUMNS - 1), np.zeros(COLUMNS - 1)
    truth[:: COLUMNS // USED] = rng.uniform(0.5, 2, USED) * rng.choice([-1, 1], USED)

    def rows():
        yield [*(f"x{j}" for j in range(COLUMNS - 1)), "y"]
        for _ in range(count // 1000):
            A = rng.standard_normal((1000, COLUMNS - 1)) + rng.standard_normal((1000, 1))
            yield from np.column_stack([A * units, A @ truth + rng.standard_normal(1000)]).tolist()

    if path.suffix == ".csv":
        with path.open("w", newline="") as file:
            csv.writer(file).writerows(rows())
    else:
        import openpyxl

        book = openpyxl.Workbook(write_only=True)
        sheet = book.create_sheet()
        for row in rows():
            sheet.append(row)
        book.save(path)
    return truth / units, units


def peak_gigabytes(who):
    return resource.getrusage(who).ru_maxrss * (1 if sys.platform == "darwin" else 1024) / 1e9


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument(
        "--xlsx", action="store_true", help="a workbook, of a tenth of the rows, in place of CSV"
    )
    name, count = ("table.xlsx", ROWS // 10) if parser.parse_args().xlsx else ("table.csv", ROWS)
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, name)
        truth, units = write(path, count)
        print(f"{path.name}: {count:,} rows, {COLUMNS} columns, {path.stat().st_size / 1e6:.0f} MB")
        command = ["run", "your_data", "-p", "data", path, "-p", "target", "y", "--out", Path(folder, "out")]
        started = time.perf_counter()
        run = subprocess.run([sys.executable, "-m", "nlip", *command], capture_output=True, text=True)
        seconds = time.perf_counter() - started
        if run.returncode:
            sys.exit(run.stderr)
        found = np.loadtxt(Path(folder, "out", "coefficients.csv"), delimiter=",", skiprows=1, usecols=1)[:-1]
    gigabytes, error = peak_gigabytes(resource.RUSAGE_CHILDREN), np.abs((found - truth) * units).max()
    print(f"time:   {seconds:.1f} s, {seconds / SECONDS:.2f} of the {SECONDS} s allowed")
    print(f"CPU:    {sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2]):.1f} s")
    print(
        f"memory: {gigabytes:.2f} GB in the kernel, {gigabytes / GIGABYTES:.2f} of the {GIGABYTES} GB allowed"
    )
    print(
        f"model:  {np.count_nonzero(found[truth != 0])} of the {USED} true variables and "
        f"{np.count_nonzero(found[truth == 0])} others; largest error {error:.3f} (standardised)"
    )
    sys.exit(0 if seconds < SECONDS and gigabytes < GIGABYTES and error < 0.05 else 1)


if __name__ == "__main__":
    main()
