"""The tables of the `faraway` package, as R saves them, through the analysis with no option but the target.

python benchmarks/faraway_tables.py [--command] [--respelt] [NAME ...]

The target is the last column that pandas finds numeric or two-valued. Each table is read in four forms: the
package's own file, and as write.csv, write.csv2 and write.table save it. All must give pandas' numbers.
"""

import argparse
import subprocess
import sys
import tempfile
import time
import warnings
from importlib.resources import files
from pathlib import Path

import numpy as np
import pandas as pd

from nlip.analysis import analyse, load

DEFAULTS = {"text": "auto", "missing": "fill"}  # the notebook's
FORMS = {"write.csv": (",", ".", ['""']), "write.csv2": (";", ",", ['""']), "write.table": (" ", ".", [])}


def save(frame, path, form="write.csv"):
    separator, mark, corner = FORMS[form]

    def cell(value):
        if isinstance(value, str):
            return f'"{value}"'
        return "NA" if pd.isna(value) else f"{value:.15g}".replace(".", mark)

    names = [
        f'"{name}"'
        for name in (frame.index + 1 if frame.index.equals(pd.RangeIndex(len(frame))) else frame.index)
    ]
    rows = ([name, *map(cell, row)] for name, row in zip(names, frame.itertuples(index=False), strict=True))
    path.write_text("".join(separator.join(r) + "\n" for r in [[*corner, *map(cell, frame)], *rows]), "utf-8")
    return str(path)


def misread(table, frame):
    """The numeric columns that differ from pandas' reading, or are gone without being called identifiers."""
    ours = dict(zip((table.target, *table.names), (table.q, *table.A.T), strict=True))
    identifiers = {column.name for column in table.columns if column.kind.startswith("identifier")}
    theirs = frame[frame[table.target].notna()].select_dtypes("number")
    return [
        name
        for name in theirs.columns.difference(identifiers)
        if name not in ours
        or len(ours[name]) != len(theirs)
        or not np.allclose(ours[name], theirs[name], rtol=1e-14, atol=0, equal_nan=True)
    ]


def respelt(frame):
    """Levels renamed against their order, in random letter case, and a dollar sign on every number."""
    rng, frame = np.random.default_rng(0), frame.copy()
    for name in frame:
        if frame[name].dtype.kind in "if":
            frame[name] = [v if pd.isna(v) else f"${v:.15g}" for v in frame[name]]
        else:
            new = {old: f"level {999 - i}" for i, old in enumerate(sorted(frame[name].dropna().unique()))}
            frame[name] = [v if pd.isna(v) else rng.choice([new[v], new[v].upper()]) for v in frame[name]]
    return frame


def examine(source, folder, options):
    """A line about one table, and whether anything in it is wrong without a refusal."""
    frame = pd.read_csv(source)
    target = [name for name in frame if frame[name].dtype.kind in "if" or frame[name].nunique() == 2][-1]
    path = save(frame, folder / "write.csv")
    table = load(path, target, **DEFAULTS)
    wrong = misread(table, frame)
    for other in (str(source), *(save(frame, folder / form, form) for form in list(FORMS)[1:])):
        try:
            wrong += misread(load(other, target, **DEFAULTS), frame)
        except ValueError as refusal:
            print(f"    refused as {str(refusal).splitlines()[0]}")
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        result = analyse(table)
    if options.respelt:
        again = analyse(load(save(respelt(frame), folder / "respelt"), target, **DEFAULTS))
        wrong += [] if np.allclose(again.lp.predictions, result.lp.predictions, 1e-6, 1e-9) else ["(respelt)"]
    if options.command:
        command = ["run", "your_data", "-p", "data", path, "-p", "target", target, "--out", folder / "out"]
        if (run := subprocess.run([sys.executable, "-m", "nlip", *command], capture_output=True)).returncode:
            raise ValueError(run.stderr.decode())
    measure, value = ("AUC", result.lp.auc) if result.logistic else ("R²", result.lp.r2)
    line = f"{target}: {np.count_nonzero(result.lp.coef)} of {len(table.names)} variables"
    line += "" if value is None else f", {measure} {value:.2f}"
    return line + f", {len(caught)} warnings" * bool(caught) + f"  WRONG: {wrong}" * bool(wrong), bool(wrong)


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("names", nargs="*", help="only these tables")
    parser.add_argument("--command", action="store_true", help="also run each through `nlip run your_data`")
    parser.add_argument("--respelt", action="store_true", help="also rename levels and add currency signs")
    options = parser.parse_args()
    sources = sorted(Path(str(files("faraway")), "datasets").glob("*/*.csv.bz2"))
    sources = [source for source in sources if source.parent.name in options.names or not options.names]
    passed = faults = 0
    for source in sources:
        started = time.process_time()
        with tempfile.TemporaryDirectory() as folder:
            try:
                line, wrong = examine(source, Path(folder), options)
                passed, faults = passed + (not wrong), faults + wrong
            except ValueError as refusal:
                line = f"REFUSED {refusal}"
        print(f"{source.parent.name:12} {time.process_time() - started:5.1f} s  {line}", flush=True)
    print(f"{passed} of {len(sources)} tables were analysed; {faults} gave a wrong number")
    sys.exit(0 if passed >= 0.9 * len(sources) and not faults else 1)


if __name__ == "__main__":
    main()
