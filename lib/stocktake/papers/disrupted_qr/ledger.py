"""The claims of the paper on supply disruptions."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from scipy import stats

from stocktake.papers.claim import Claim, Observation, course, judge, matches
from stocktake.papers.disrupted_qr.cases import (
    EOQ,
    INPUTS,
    PAPER,
    SYMBOLS,
    TABLES,
    case,
    changes_in,
    model,
    published,
    solved,
)

_EQUATIONS = (6, 5)  # recomputed, then corrected


def _tables() -> Iterator[Claim]:
    for name, table in TABLES.items():
        symbol, values, inferred = SYMBOLS[table["varies"]], table["values"], "heading" in table
        for row, cells in table["rows"].items():
            found = [solved(name, equation)[row] for equation in _EQUATIONS]
            for value, cell, recomputed, corrected in zip(values, cells, *found, strict=True):
                near = abs(float(cell) - recomputed) < 1e-4 * recomputed
                yield judge(
                    PAPER,
                    f"Table {name}, {row}, {symbol} = {value}",
                    cell,
                    recomputed,
                    corrected,
                    unreproduced="last_digits" if near else "misprints",
                    unsound="approximation",
                    inferred=inferred,
                )
            if trend := table["trends"].get(row):
                yield judge(
                    PAPER,
                    f"Section III, {row} against {symbol}",
                    f"{row} {trend} as {symbol} goes from {values[0]} to {values[-1]}",
                    *(course(column, trend) for column in found),
                    inferred=inferred,
                )


def _constant_rate_error(equation: int) -> float:
    rows, column = solved("1", equation), TABLES["1"]["values"].index(2)
    return 100 * (rows["AC(EXP)"] / rows["AC*"] - 1)[column]


def _mistaken_cost(equation: int, believed: dict[str, Any], true: dict[str, Any]) -> float:
    policy = case(equation, **believed).optimum()
    return float(case(equation, **true).cost(policy["Q"], policy["r"]))


def _prose() -> Iterator[Claim]:
    prose = PAPER.published["prose"]
    yield judge(PAPER, "Section III, EOQ", prose["eoq"], EOQ, EOQ)
    yield judge(
        PAPER,
        "Section III, % lost by assuming β = 1 when β = 2",
        prose["constant_rate_error"],
        *map(_constant_rate_error, _EQUATIONS),
        unreproduced="percentage",
        unsound="approximation",
    )
    yield judge(
        PAPER,
        "Section III, cost of assuming ψ = 1 when ψ = 0.5",
        prose["exponential_repair_cost"],
        *(_mistaken_cost(equation, {}, {"psi": 0.5}) for equation in _EQUATIONS),
        unsound="approximation",
        inferred=True,
    )
    yield judge(
        PAPER,
        "Section III, cost of assuming c = 1 when c = 0.5",
        prose["perfect_repair_cost"],
        *(_mistaken_cost(e, {"psi": 0.5}, {"psi": 0.5, "c": 0.5}) for e in _EQUATIONS),
        unsound="approximation",
    )


def _hazard(shape: float, t: Any) -> Any:
    return stats.weibull_min.pdf(t, shape) / stats.weibull_min.sf(t, shape)


def _statements() -> Iterator[Claim]:
    t = np.linspace(0.25, 2, 8)
    means = stats.weibull_min.mean(INPUTS["beta"], scale=TABLES["2"]["values"])
    lives = stats.weibull_min.mean(TABLES["1"]["values"], scale=INPUTS["theta"])
    repairs = stats.weibull_min.mean(TABLES["4"]["fixed"]["psi"], scale=TABLES["4"]["values"])
    aged = _hazard(INPUTS["beta"], t + 1) / _hazard(INPUTS["beta"], t)
    for where, says, values, trend, cause in [
        ("II.A, β > 1", "the failure rate rises with time (β = 2)", _hazard(2, t), "rises", ""),
        ("II.A, ψ < 1", "the repair rate falls with time (ψ = 0.5)", _hazard(0.5, t), "falls", ""),
        ("II.A, ψ > 1", "the repair rate falls with time (ψ = 2)", _hazard(2, t), "falls", "psi"),
        ("II.B, proof of (3)", "age scales the hazard by a constant", aged, "stays level", "proof"),
        ("III, MTBF", "MTBF falls as θ goes from 2 to 6", means, "falls", "mtbf"),
        ("III, reliability", "MTTF rises as β goes from 1 to 4", lives, "rises", "reliability"),
        ("III, MTTR", "MTTR rises as φ goes from 0.1 to 1", repairs, "rises", ""),
        ("III, MTTF", "MTTF rises as θ goes from 2 to 6", means, "rises", ""),
    ]:
        seen = course(values, trend)
        yield judge(PAPER, f"Section {where}", says, seen, seen, unreproduced=cause)

    limits = [case(equation, beta=12).optimum() for equation in _EQUATIONS]
    yield judge(
        PAPER,
        "Section III, large β",
        "for large β the policy nears the EOQ with r = 0 (to 1 % at β = 12)",
        *(
            Observation(
                abs(b["Q"] / EOQ - 1) < 0.01 and b["r"] == 0, f"Q = {b['Q']:.3f}, r = {b['r']:g}"
            )
            for b in limits
        ),
    )
    heading, costs = TABLES["3"]["heading"], TABLES["3"]["rows"]["AC*"]
    seen_with_heading = []
    for equation in _EQUATIONS:
        found = case(equation, **changes_in("3") | heading).optimum()["cost"]
        hits = sum(bool(matches(*pair).agrees) for pair in zip(costs, found, strict=True))
        seen_with_heading.append(
            Observation(hits == len(costs), f"{hits} of {len(costs)} costs match")
        )
    says = f"Table 3 is for β = {heading['beta']}"
    yield judge(
        PAPER, "Section III, heading of Table 3", says, *seen_with_heading, unreproduced="heading"
    )


def claims() -> Iterator[Claim]:
    yield from _tables()
    yield from _prose()
    yield from _statements()


def measures() -> dict[str, float]:
    table = published("1")
    first, last = (
        {"order_quantity": table["Q*"][k], "reorder_point": table["r*"][k]} for k in (0, -1)
    )
    best, worn = model(beta=1).optimum(), model(beta=4)
    cost, worn_cost, worn_best = model(beta=1).cost(**first), worn.cost(**last), worn.optimum()
    found = {
        "Q": best.order_quantity,
        "r": best.reorder_point,
        "best_cost": best.cost,
        "published_cost": cost,
        "excess": cost / best.cost - 1,
        "worn_cost": worn_cost,
        "worn_best": worn_best.cost,
        "worn_r": worn_best.reorder_point,
        "worn_excess": worn_cost / worn_best.cost - 1,
        "table_1": solved("1", 6)["AC(EXP)"][2],
        "table_2": solved("2", 6)["r*"][3],
        "table_4": solved("4", 6)["AC*"][2],
        "Q_3": solved("1", 6)["Q*"][4],
        "Q_4": solved("1", 6)["Q*"][5],
        "percent": _constant_rate_error(6),
    }
    return {name: float(value) for name, value in found.items()}
