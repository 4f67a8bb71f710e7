"""Time two ways of doing one job, and insist that they agree."""

import time
from collections.abc import Callable
from dataclasses import dataclass
from statistics import median
from typing import Any

import numpy as np


@dataclass(frozen=True)
class Race:
    """Seconds for the same amount of work, and the ratio that we aim for."""

    job: str
    ours: float
    theirs: float
    target: float


def seconds(f: Callable[[], Any], at_least: float = 0.2) -> float:
    """The mean time of a call, over enough calls to fill ``at_least`` seconds."""
    start, calls = time.perf_counter(), 0
    while not calls or time.perf_counter() - start < at_least:
        f()
        calls += 1
    return (time.perf_counter() - start) / calls


def by_turns(*contenders: Callable[[], Any]) -> list[float]:
    """Median times over five rounds. Taking turns spreads a busy spell over all contenders."""
    rounds = [[seconds(f) for f in contenders] for _ in range(5)]
    return [median(times) for times in zip(*rounds, strict=True)]


def agree(ours: Any, theirs: Any, rtol: float) -> None:
    """A ratio means nothing unless both sides got the same answer."""
    np.testing.assert_allclose(ours, theirs, rtol=rtol)
