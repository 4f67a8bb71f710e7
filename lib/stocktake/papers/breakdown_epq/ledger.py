"""The claims of the paper on breakdowns and decay. All rest on inferred inputs."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import numpy as np

from stocktake.papers.breakdown_epq.cases import (
    INPUTS,
    NUMBERS,
    PAPER,
    SWEEPS,
    SYMBOLS,
    Equations,
    best,
    eight_numbers,
    model,
    sweep,
)
from stocktake.papers.claim import NOT_CHECKED, Claim, Observation, course, judge

_BOTH: tuple[Equations, ...] = ("printed", "corrected")
_NAMES = {"cost": "the cost", "saving": "what R saves", "R": "R", "tau": "τ"}
_judge = partial(judge, PAPER, inferred=True)


def _moves(found: Any, quantity: str, trend: str, keep: Any = ...) -> Observation:
    return course(found[quantity][keep], trend)


def _mild(found: Any, at: int) -> Observation:
    tau, level = (abs(found[name][at + 1] / found[name][at] - 1) for name in ("tau", "R"))
    return Observation(tau < level / 2, f"τ moves {tau:.1%}, R moves {level:.1%}")


def _vanished(found: Any, at: int) -> Observation:
    return Observation(found["R"][at] == 0, f"R = {found['R'][at]:.3g}")


def _sweep_claims(name: str) -> Iterator[Claim]:
    about, symbol = SWEEPS[name], SYMBOLS[name]
    values = np.array(about["values"])
    span = f"as {symbol} goes from {values[0]:g} to {values[-1]:g}"

    def claim(subject: str, says: str, observe: Callable[[Any], Observation]) -> Claim:
        section = "4.2.6" if subject == "saving" else about["section"]
        seen = (observe(sweep(name, equations)) for equations in _BOTH)
        where = f"Section {section}, {subject} against {symbol}"
        return _judge(where, says, *seen, unreproduced=about.get("cause", ""))

    for quantity, trend in about["trends"].items():
        observe = partial(_moves, quantity=quantity, trend=trend)
        yield claim(SYMBOLS[quantity], f"{_NAMES[quantity]} {trend} {span}", observe)
    for part in about.get("stretches", []):
        low, high, trend = part["low"], part["high"], part["tau"]
        observe = partial(
            _moves, quantity="tau", trend=trend, keep=(values >= low) & (values <= high)
        )
        yield claim(f"τ ({trend})", f"τ {trend} as {symbol} goes from {low} to {high}", observe)
    if about.get("mild"):
        at = about["values"].index(INPUTS[name])
        step = f"as {symbol} goes from {values[at]:g} to {values[at + 1]:g}"
        yield claim(
            "size of effects", f"τ moves under half as much as R {step}", partial(_mild, at=at)
        )
    if "zero" in about:
        observe = partial(_vanished, at=about["values"].index(about["zero"]))
        yield claim("R = 0", f"R has vanished by {symbol} = {about['zero']}", observe)


def _always_saves(equations: Equations) -> Observation:
    savings = np.concatenate([sweep(name, equations)["saving"] for name in SWEEPS])
    return Observation(
        np.all(savings > 0), f"saves nothing in {np.sum(savings <= 0)} of {savings.size} cases"
    )


def _changes_uptime(equations: Equations) -> Observation:
    found = [sweep(name, equations) for name in SWEEPS]
    most = max(np.abs(each["tau"] / each["tau_0"] - 1).max() for each in found)
    return Observation(most > 0.1, f"τ differs by up to {most:.0%}")


def claims() -> Iterator[Claim]:
    for number, *found in zip(NUMBERS, *map(eight_numbers, _BOTH), strict=True):
        where = f"Section {number['section']}, {SYMBOLS[number['quantity']]} at μ = {number['mu']}"
        yield _judge(where, number["value"], *found, unreproduced="variant", unsound="recovery")
    for name in SWEEPS:
        yield from _sweep_claims(name)
    says = "allowing a reorder point changes τ markedly (by over 10 %) in some cases"
    yield _judge("Section 4.2.6, effect on τ", says, *map(_changes_uptime, _BOTH))
    says = "a reorder point always lowers the cost"
    yield _judge(
        "Section 4.2.6, conclusion", says, *map(_always_saves, _BOTH), unreproduced="always"
    )
    says = "every starting point tried led to the same solution"
    yield _judge(
        "Section 5, starting points", says, NOT_CHECKED, NOT_CHECKED, unreproduced="inputs"
    )


def measures() -> dict[str, float]:
    def policy(mu: float) -> dict[str, float]:
        at = {n["quantity"]: float(n["value"]) for n in NUMBERS if n["mu"] == mu}
        return {"uptime": at["tau"], "reorder_point": at["R"]}

    corrected, cost = best("corrected"), model().cost(**policy(0.2))
    fragile = model(recovery_can_fail=True).optimum()
    found = {f"{name}_{e}": value for e in _BOTH for name, value in best(e).items()} | {
        "published_cost": cost,
        "excess": cost / corrected["cost"] - 1,
        "fragile_tau": fragile.uptime,
        "fragile_R": fragile.reorder_point,
        "fragile_cost": fragile.cost,
        "overloaded": model(mu=10, recovery_can_fail=True).cost(**policy(10)),
        "overloaded_assumed": model(mu=10).cost(**policy(10)),
        "dearest_P": SWEEPS["P"]["values"][sweep("P", "corrected")["cost"].argmax()],
        "M_moves_R": np.ptp(sweep("M", "corrected")["R"]),
    }
    return {name: float(value) for name, value in found.items()}
