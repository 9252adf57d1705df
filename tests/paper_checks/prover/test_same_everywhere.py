"""By default, no clock, hash, thread or earlier question has a say in a verdict or its certificate."""

import json
import os
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor

import flint
import pytest

from paper_checks import decide
from paper_checks._checker.certificate import Question
from paper_checks._checker.limits import precision
from paper_checks._checker.text import parse_domain, parse_relations
from paper_checks._prover.outcome import search

QUESTIONS = [
    ("(1+t)^p <= 1 + p*t", "p in (0, 1), t in [-1, oo)"),
    ("(1+t)^p >= 1 + p*t - p*(1-p)*t^2/2", "p in (0, 1), t in [-1/2, 1/2]"),
    ("tan(x) >= x + x^3/3", "x in [0, pi/2)"),
    ("x^2*y^2 + y^2*z^2 + z^2*x^2 + 1 >= 4*x*y*z", "x in (-oo, oo), y in (-oo, oo), z in (-oo, oo)"),
    ("x*log(x/y) >= x - y", "x in (0, oo), y in (0, oo)"),
    ("exp(d)/(1+d)^(1+d) <= exp(-d^2/3)", "d in [0, 1]"),
    ("x^x*y^y >= x^y*y^x + sin(x - y)^6/10^6", "x in (0, 1), y in (0, 1)"),  # beyond the work allowed here
]


def answer(pair):
    outcome = search(Question(parse_relations(pair[0]), parse_domain(pair[1])), work=600_000)
    return [outcome.status, outcome.work, outcome.reason, outcome.certificate]


@pytest.fixture(scope="module")
def expected():
    answers = [answer(pair) for pair in QUESTIONS]
    assert {status for status, *_ in answers} == {"proved", "refuted", "undecided"}
    return answers


def speed_up_the_clocks(monkeypatch, factor):
    for name in ("monotonic", "perf_counter", "time", "process_time", "thread_time"):
        clock = getattr(time, name)
        monkeypatch.setattr(time, name, lambda clock=clock: factor * clock())


def test_with_fast_clocks_and_in_another_order(expected, monkeypatch):
    speed_up_the_clocks(monkeypatch, 10**9)
    assert [answer(pair) for pair in reversed(QUESTIONS)] == expected[::-1]
    assert decide(*QUESTIONS[0]).status == "proved"


def test_a_timeout_is_in_seconds(monkeypatch):
    assert decide(*QUESTIONS[0], timeout=600).status == "proved"
    speed_up_the_clocks(monkeypatch, 10**9)
    assert decide(*QUESTIONS[0], timeout=600).status == "undecided"


def test_in_another_process_with_other_hashes(expected):
    environment = os.environ | {"PYTHONHASHSEED": "12345"}
    done = subprocess.run([sys.executable, __file__], env=environment, capture_output=True, timeout=300)
    assert json.loads(done.stdout) == expected


def test_on_threads_and_at_any_precision_of_the_users(expected, monkeypatch):
    monkeypatch.setattr(flint.ctx, "prec", 20)
    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(answer, QUESTIONS)) == expected
    assert flint.ctx.prec == 20


def test_threads_take_turns_at_the_precision():
    def seen(bits):
        with precision(bits):
            time.sleep(0.01)
            return flint.ctx.prec

    before = flint.ctx.prec
    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(seen, [100, 200, 300, 400])) == [100, 200, 300, 400]
    assert flint.ctx.prec == before


if __name__ == "__main__":
    print(json.dumps([answer(pair) for pair in QUESTIONS]))
