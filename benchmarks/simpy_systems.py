"""The same systems as SimPy processes, drawing from the standard library's fast generator.

Each ``system(env, rng, x, record)`` runs for ever, and calls ``record(amount, weight)`` at the end
of every cycle. The long-run average is the total amount over the total weight.
"""

from collections.abc import Callable, Generator
from math import exp, log
from random import Random
from typing import Any

from simpy import Environment, Event

Process = Generator[Event, Any, None]
Record = Callable[[float, float], None]


def reserve_stock(env: Environment, rng: Random, x: dict[str, Any], record: Record) -> Process:
    shape, scale = x["repair_time"].args[0], x["repair_time"].kwds["scale"]
    while True:
        uptime = rng.expovariate(1 / x["mean_uptime"])
        yield env.timeout(uptime)
        empty = env.now + x["reserve"] / x["consumption_rate"]
        yield env.timeout(rng.weibullvariate(scale, shape))
        idle = max(env.now - empty, 0)
        record(x["holding_cost"] * x["reserve"] * uptime + x["idle_cost"] * idle, uptime)


def stock_arrivals(env: Environment, rng: Random, x: dict[str, Any], record: Record) -> Process:
    make, sell, clear = (
        1 / float(x[name].mean())
        for name in ("production_time", "unit_sale_time", "stock_sale_time")
    )
    full = x["threshold"].args[0]
    while True:
        arrival, units, sale = env.now + rng.expovariate(x["arrival_rate"]), 0, 0.0
        while True:
            step = rng.expovariate(make)
            if env.now + step > arrival:
                yield env.timeout(arrival - env.now)
                sale = rng.expovariate(clear)
                break
            yield env.timeout(step)
            units += 1
            if rng.random() < x["release_probability"] or rng.random() < full:
                break
        sale += sum(rng.expovariate(sell) for _ in range(units))
        yield env.timeout(sale)
        record(sale, 1)


def disrupted_qr(env: Environment, rng: Random, x: dict[str, Any], record: Record) -> Process:
    Q, r, D = x["order_quantity"], x["reorder_point"], x["demand_rate"]
    repaired: Event | None = None

    def supplier() -> Process:
        nonlocal repaired
        up, down = ((x[k].kwds["scale"], x[k].args[0]) for k in ("time_to_failure", "repair_time"))
        while True:
            yield env.timeout(rng.weibullvariate(*up))
            repaired = env.timeout(rng.weibullvariate(*down))
            yield repaired
            repaired = None

    env.process(supplier())
    start, cost = env.now, 0.0
    while True:
        yield env.timeout(Q / D)
        cost += x["order_cost"] + x["holding_cost"] * (r + Q / 2) * Q / D
        if repaired is not None:
            due = env.now
            yield repaired
            lowest = r - D * (env.now - due)
            left, short = max(lowest, 0), max(-lowest, 0)
            cost += x["holding_cost"] * (r**2 - left**2) / (2 * D) + x["backorder_cost"] * short
            record(cost + x["backorder_time_cost"] * short**2 / (2 * D), env.now - start)
            start, cost = env.now, 0.0


def breakdown_epq(env: Environment, rng: Random, x: dict[str, Any], record: Record) -> Process:
    P, D, theta, mu = (x[f"{name}_rate"] for name in ("production", "demand", "decay", "breakdown"))
    ceiling, R, repair_rate = (
        (P - D) / theta,
        x["reorder_point"],
        1 / float(x["repair_time"].mean()),
    )
    while True:
        start, run = env.now, min(rng.expovariate(mu), x["uptime"])
        yield env.timeout(run)
        failed, peak = run < x["uptime"], ceiling + (R - ceiling) * exp(-theta * run)
        idle = wait = log((D + theta * peak) / (D + theta * R)) / theta
        if failed:
            idle = max(wait, rng.expovariate(repair_rate))
        yield env.timeout(idle)
        selling = min(idle, log(1 + theta * peak / D) / theta)
        if idle > wait:
            low = (peak + D / theta) * exp(-theta * selling) - D / theta
            recovery = log((ceiling - low) / (ceiling - R)) / theta
            yield env.timeout(recovery)
            run += recovery
        decayed = (P - D) * run - D * selling
        cost = x["setup_cost"] + x["repair_cost"] * failed
        cost += (x["holding_cost"] / theta + x["decay_cost"]) * decayed
        record(cost + x["shortage_cost"] * D * (idle - selling), env.now - start)
