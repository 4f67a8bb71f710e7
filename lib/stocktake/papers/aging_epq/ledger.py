"""The claims of the paper on age-dependent decay. All rest on inferred equations."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from stocktake.papers.aging_epq import cases
from stocktake.papers.aging_epq.cases import INPUTS, NUMBERS, PAPER
from stocktake.papers.claim import Claim, Observation, course, judge

_judge = partial(judge, PAPER, inferred=True)


def recomputed() -> dict[str, float]:
    """The ten numbers, rounded along the way as the paper appears to have rounded them."""
    paper = cases.case()
    root = paper.cycle_time()
    T = round(root, 4)
    T1 = round(paper.production_time(T), 4)
    times = {"T*": root, "T₁": paper.production_time(T), "T₂": T - T1}
    return times | paper.parts(T, T1) | {"K(T)": paper.cost(T), "Q*": paper.stock_needed(T)}


def corrected() -> dict[str, float]:
    """The same from the exact model. The paper defines Q as the highest stock."""
    T = float(cases.model().optimum().cycle_time)
    found = cases.exact(T)
    return {"T*": T, **found, "Q*": (INPUTS["p"] - INPUTS["d"]) * found["T₁"]}


def _observations(cycle: Any, best_time: Any) -> dict[str, Observation]:
    """What one model shows about each statement, given its costs and its best cycle time."""
    T, thetas, holding = best_time(), np.linspace(0.01, 0.2, 9), np.linspace(1, 6, 9)
    costs = cycle(np.linspace(1, 10, 37))["K(T)"]
    by_theta = cycle(best_time(theta=thetas), theta=thetas)["K(T)"]
    early = cycle(np.linspace(1, T, 20))
    path = cases.path(float(cycle(T)["T₁"]))
    gap = float(T - path.times[-1])
    return {
        "stock": course(path.stock.clip(0).round(6), "rises, then falls"),
        "theta up": course(by_theta, "rises"),
        "theta down": course(by_theta, "falls"),
        "early": course(early["K(T)"], "falls"),
        "amount": course(early["K(T)"][np.argsort(early["IHC"])], "falls"),
        "time": course(costs, "falls"),
        "holding": course(cycle(best_time(h=holding), h=holding)["K(T)"], "falls"),
        "decay": course(cycle(np.linspace(T / 20, T, 20))["DC"], "rises"),
        "convex": course(np.diff(costs) / 0.25, "rises"),
        "shortage": Observation(gap < 1e-6, f"stock runs out {abs(gap):.2f} before the cycle ends"),
    }


def claims() -> Iterator[Claim]:
    first_order, exact = recomputed(), corrected()
    for name, value in NUMBERS.items():
        cause = "quantity" if name == "Q*" else "production_time"
        yield _judge(f"Example, {name}", value, first_order[name], exact[name], unsound=cause)
    seen = (
        _observations(cases.first_order, cases.first_order_cycle_time),
        _observations(cases.exact, lambda **x: cases.model(**x).optimum().cycle_time),
    )
    for where, says, subject, cause in [
        ("Section 2, shortage", "no shortage occurs", "shortage", "production_time"),
        ("Section 3, convexity", "the slope of K rises with T (1 to 10)", "convex", ""),
        ("Figure 1", "stock rises during production, then falls", "stock", ""),
        ("Figure 2", "the cost rises with θ (0.01 to 0.2)", "theta up", ""),
        ("Figure 3, to the optimum", "the cost falls as T₁ grows", "early", ""),
        ("Figure 3, T from 1 to 10", "the cost falls as T₁ grows", "time", "range"),
        ("Figure 4, to the optimum", "the cost falls as T grows", "early", ""),
        ("Figure 4, T from 1 to 10", "the cost falls as T grows", "time", "range"),
        ("Figure 5, read as IHC", "the cost falls as IHC grows, to the optimum", "amount", ""),
        ("Figure 5, read as h", "the cost falls as h rises (1 to 6)", "holding", "reading"),
        ("Figure 6, read as θT", "the cost falls as θT grows, to the optimum", "early", ""),
        ("Figure 6, read as θ", "the cost falls as θ rises (0.01 to 0.2)", "theta down", "reading"),
        ("Figure 7", "the decay cost grows with T up to the optimum", "decay", ""),
    ]:
        yield _judge(where, says, *(model[subject] for model in seen), unreproduced=cause)


def measures() -> dict[str, float]:
    plant, T = cases.model(), float(NUMBERS["T*"])
    best, cost = plant.optimum(), plant.cost(cycle_time=T)
    found = {
        "T": best.cycle_time,
        "T1": best.production_time,
        "lot": best.lot_size,
        "peak": corrected()["Q*"],
        "best_cost": best.cost,
        "published_cost": cost,
        "excess": cost / best.cost - 1,
        "gap": T - cases.path(float(NUMBERS["T₁"])).times[-1],
        "at_T2": cases.case().stock_needed(float(NUMBERS["T₂"])),
        "charged_once": replace(plant, decay_cost=0).optimum().cycle_time,
    }
    return {name: float(value) for name, value in found.items()}
