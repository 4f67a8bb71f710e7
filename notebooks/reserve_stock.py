# %% [markdown]
# # Reserve stock between two machines
#
# One machine feeds another. When the first breaks down, the second keeps working only as long as
# a reserve of parts lasts. A reserve costs money to hold, and an idle machine costs more. How big
# should the reserve be?
#
# > S. Sachithanantham and R. Jagatheesan, *A Model for Optimal Reserve Inventory between Two
# > Machines With Reference to the Distribution of Repair Time*.
#
# **Verdict.** The model is sound, and all 21 published numbers follow from the paper's final
# equation. That equation has lost a factorial and a boundary term on the way, so none of the 21
# holds. The base-case reserve is 213.76, not 6.98, and the published reserve costs 3.2 times as
# much as the best one. Three of the five stated trends survive.

# %% tags=["hide-input"]
import numpy as np
import sympy as sp
from scipy import stats

from stocktake import ReserveStock, change_point_repair
from stocktake.numerics import quadrature
from stocktake.papers import claims
from stocktake.papers.reserve_stock import printed
from stocktake.papers.reserve_stock.ledger import TABLES, model, reserves
from stocktake.report import agreement, axes, compare, figure, ledger_table, style
from stocktake.report.explorers.reserve_stock import explorer

# %% [markdown]
# ## The model
#
# - The first machine runs for a mean time $\mu$, and then needs a repair of random length $t$.
# - The second uses $r$ parts per unit time, so a reserve $S$ covers a repair of length $S/r$.
# - Whatever part of the repair is left over is idle time, at a cost of $d$ per unit time.
# - The reserve costs $h$ per part per unit time, and is whole again before the next breakdown.

# %% tags=["hide-input"]
ax = axes(
    "Time", "Parts in reserve", xticks=[], yticks=[0, 1], yticklabels=["0", "S"]
)
ax.plot(
    [0, 2, 2.8, 3.4, 5, 6.5, 8, 9.1, 10],
    [1, 1, 0.47, 1, 1, 0, 0, 1, 1],
    **style("corrected"),
)
for start, end, name in [(2, 2.8, "short repair"), (5, 8, "long repair")]:
    ax.axvspan(start, end, color="0.9", zorder=0)
    ax.text((start + end) / 2, 1.08, name, ha="center")
ax.text(7.25, 0.05, "idle", ha="center")
ax.set_ylim(-0.05, 1.2)
figure(
    ax,
    caption="A short repair only dents the reserve. A long one empties it and idles machine two.",
    alt="The reserve dips during a short repair and stays at zero during part of a long one.",
)

# %% [markdown]
# | Paper | Meaning | Our argument | Example |
# | --- | --- | --- | --- |
# | $h$ | cost per part per unit time | `holding_cost` | 5 |
# | $d$ | cost per unit of idle time | `idle_cost` | 3000 |
# | $\mu$ | mean time between breakdowns | `mean_uptime` | 2 |
# | $r$ | parts used per unit time | `consumption_rate` | 30 |
# | $\theta$ | repair rate before the change point | `rate` | 3 |
# | $\alpha$ | rate of the change point | `change_rate` | 4 |
# | $\lambda$ | gamma shape after the change point | `shape` | 5 |
# | $S$ | the reserve | `reserve` | |
#
# ## Derivation
#
# ### Model I
#
# Start with any repair density $g$. The idle time in one breakdown is $(t - S/r)^+$, which is the
# paper's equation (1), and breakdowns come at rate $1/\mu$. That gives the cost per unit time, (2).

# %%
S, h, d, mu, r, t = sp.symbols("S h d mu r t", positive=True)
g = sp.Function("g")

cost = h * S + d / mu * sp.Integral((t - S / r) * g(t), (t, S / r, sp.oo))
cost

# %% [markdown]
# Differentiate, and solve for the chance that a repair outlasts the reserve.

# %%
outlasts = sp.Integral(g(t), (t, S / r, sp.oo))
slope = sp.factor_terms(cost.diff(S))
(fractile,) = sp.solve(slope, outlasts)

assert fractile == h * mu * r / d
sp.Eq(outlasts, fractile)

# %% [markdown]
# This is the newsvendor's critical fractile, as the paper says. The second derivative is a
# positive multiple of a density, so the cost is convex and this point is its minimum.

# %%
curvature = cost.diff(S, 2).doit()

assert curvature == d * g(S / r) / (mu * r**2)
curvature

# %% [markdown]
# What if $h\mu r/d$ exceeds 1? The paper notes that the formula then fails. Every repair outlasts an
# empty reserve, so the slope at $S = 0$ is:

# %%
slope_at_zero = slope.subs(outlasts, 1)

assert sp.solve(slope_at_zero, d) == [h * mu * r]
slope_at_zero

# %% [markdown]
# When $h\mu r \ge d$ the cost rises from the start, and the best reserve is simply zero.
#
# ### The repair time
#
# Model II keeps that cost and chooses a particular $g$. A repair ends at rate $\theta$ until a
# *change point* $x$, which is itself exponential with rate $\alpha$. A repair still going at $x$
# has hit trouble, and needs a further gamma time of shape $\lambda$. (The paper's list of symbols
# calls $\lambda$ an exponential parameter, and its abstract mentions a mixed exponential. We follow
# its equations, which use neither.)
#
# So a repair ends at $t$ in one of two ways: before the change point, or after it.

# %%
theta, alpha, x = sp.symbols("theta alpha x", positive=True)
lam = 5

change = alpha * sp.exp(-alpha * x)
gamma = (t - x) ** (lam - 1) * sp.exp(-(t - x)) / sp.gamma(lam)

early = theta * sp.exp(-theta * t) * sp.integrate(change, (x, t, sp.oo))
late = sp.powsimp(change * sp.exp(-theta * x) * gamma)
sp.powsimp(early) + sp.Integral(late, (x, 0, t))

# %% [markdown]
# The paper writes the second part as $\alpha e^{-t} I_\lambda$. With the shorthand
# $b = \alpha + \theta - 1$, SymPy finds $I_\lambda$:

# %%
b = sp.Symbol("b", nonzero=True)

integrand = sp.simplify((late / (alpha * sp.exp(-t))).subs(theta, b + 1 - alpha))
I_lambda = sp.expand(sp.integrate(integrand, (x, 0, t)))
I_lambda

# %% [markdown]
# ### The chance of outlasting the reserve
#
# Write $s = S/r$ for the time that the reserve covers, and $k = \alpha + \theta$. Integrating the
# density from $s$ onward, term by term, gives the survival function.

# %%
s, k = sp.symbols("s k", positive=True)


def beyond(f):
    """Integrate f from t = s to infinity."""
    terms = sp.Add.make_args(sp.expand(f.subs(sp.exp(-b * t), sp.exp(t - k * t))))
    return sum(sp.integrate(sp.powsimp(term), (t, s, sp.oo)) for term in terms)


first = sp.powsimp(early).subs(alpha, k - theta).simplify()
density = first + alpha * sp.exp(-t) * I_lambda
survival = beyond(density)

in_paper_symbols = {b: alpha + theta - 1, k: alpha + theta}
assert sp.simplify(survival.subs(s, 0).subs(in_paper_symbols)) == 1

# %% [markdown]
# It is 1 at $s = 0$, as it must be. The general expression is long, so here it is for the paper's
# example, $\theta = 3$ and $\alpha = 4$. Model I's rule says to set it equal to $h\mu r/d$, and
# that is the **optimality equation**.


# %%
def in_example(f):
    """Put in the paper's numbers and gather the exponentials."""
    f = sp.expand(f.subs(in_paper_symbols).subs({theta: 3, alpha: 4}))
    return sp.collect(f, [sp.exp(-7 * s), sp.exp(-s)], sp.factor)


sp.Eq(in_example(survival), fractile)

# %% [markdown]
# The same integral, weighted by $t - s$, is the expected idle time in one breakdown. Its slope is
# minus the survival function, which confirms the optimality equation.

# %%
idle = beyond((t - s) * density)

assert sp.simplify(idle.diff(s) + survival) == 0
in_example(idle)

# %% [markdown]
# ### Where the paper departs
#
# The paper's route is the same as ours, apart from two steps.
#
# **First**, it finds $I_\lambda$ by integrating by parts $\lambda$ times. Ours minus its sum leaves
# one term, which comes from the upper limit in the last of those steps.

# %%
weights = {
    lam - i: (-1) ** (i + 1) / (b**i * sp.factorial(lam - i))
    for i in range(1, lam + 1)
}
paper_I = sum(weight * t**n for n, weight in weights.items())

lost_term = sp.simplify(I_lambda - paper_I)
lost_term

# %% [markdown]
# **Second**, it takes $\int_s^\infty t^n e^{-t}\,dt$ to be $e^{-s}\sum_{j \le n} s^j/j!$. Here is
# the true integral divided by that, for $n = 0, \dots, 4$:


# %%
def paper_tail(n):
    return sp.exp(-s) * sum(s**j / sp.factorial(j) for j in range(n + 1))


ratios = [
    sp.simplify(beyond(t**n * sp.exp(-t)) / paper_tail(n)) for n in range(lam)
]

assert ratios == [sp.factorial(n) for n in range(lam)]
sp.Tuple(*ratios)

# %% [markdown]
# A factor $n!$ has gone missing. Taking both steps as the paper does gives its final equation. Its
# right-hand side should be a probability that starts at 1. At $s = 0$ it is:

# %%
paper_survival = beyond(first) + alpha * sum(
    w * paper_tail(n) for n, w in weights.items()
)
at_zero = in_example(paper_survival).subs(s, 0)

assert np.isclose(
    float(in_example(paper_survival).subs(s, 2)),
    printed.outlasts(2, theta=3, alpha=4, lam=5),
)
at_zero.evalf(4)

# %% [markdown]
# Are these the only slips? Restore the factorials and the lost term, change nothing else, and
# subtract our survival function.

# %%
mended = beyond(first) + alpha * sum(
    w * sp.factorial(n) * paper_tail(n) for n, w in weights.items()
)
mended += beyond(alpha * sp.exp(-t) * lost_term)

difference = sp.simplify(mended - survival)
assert difference == 0
difference

# %% [markdown]
# ## Checks
#
# We now compute the cost in four ways: from SymPy's closed form, by numerical integration of the
# mechanism, with the library, and by simulating 200,000 repairs. Each simulated repair is a race
# between finishing and the change point. `agreement` raises an error unless the first three agree
# to nine digits and the simulation is within four standard errors.

# %%
closed_idle = sp.lambdify((theta, alpha, s), idle.subs(in_paper_symbols))
early_part = sp.lambdify((theta, alpha, t), early)
late_part = sp.lambdify((theta, alpha, t, x), late)


def numerical_idle(rate, change_rate, cover):
    def pdf(end):
        after = quadrature(
            lambda point: late_part(rate, change_rate, end, point), 0, end
        )
        return early_part(rate, change_rate, end) + after

    return quadrature(lambda end: (end - cover) * pdf(end), cover, cover + 250)


# %% [markdown]
# The cases include the published reserve, the best one, and others far from the example.

# %% tags=["hide-input"]
cases = [
    (3, 4, 6.98),
    (3, 4, 213.76),
    (3, 7, 100),
    (0.2, 0.3, 150),
    (8, 0.5, 0),
    (1, 1, 300),
]
rates, change_rates, stock = np.array(cases).T
lines = model(theta=rates, alpha=change_rates)


def cost_from(idle_time):
    return 5 * stock + 3000 / 2 * np.vectorize(idle_time)(
        rates, change_rates, stock / 30
    )


agreement(
    ["θ = {}, α = {}, S = {}".format(*case) for case in cases],
    {
        "SymPy": cost_from(closed_idle),
        "Quadrature": cost_from(numerical_idle),
        "Library": lines.cost(reserve=stock),
        "Simulation": lines.simulate(reserve=stock, cycles=200_000, rng=1),
    },
    caption="The cost per unit time, by four routes",
)

# %% [markdown]
# The closed form divides by $b$, so it seems to fail when $\alpha + \theta = 1$. With the lost term
# in place the singularity is removable. `change_point_repair` uses a form with no such division,
# which also allows shapes that are not whole numbers.

# %%
limit = sp.limit(I_lambda, b, 0)

at_one = change_point_repair(rate=0.5, change_rate=0.5, shape=5)
assert np.isclose(
    at_one.pdf(2), 0.5 * np.exp(-2) * (1 + float(limit.subs(t, 2))), rtol=1e-12
)
limit

# %% [markdown]
# ## Tables and figures
#
# ### The five tables and graphs
#
# Each of the paper's tables moves one input. *Recomputed* solves the paper's final equation, and
# *corrected* solves ours. A number *reproduces* if it matches the first to its last printed digit,
# and *holds* if it matches the second.

# %%
ledger = claims("reserve_stock")

numbers = [claim for claim in ledger if claim.kind == "number"]
assert [claim.verdict for claim in numbers] == ["reproduces only"] * 21
ledger_table(ledger, "Table", caption="Tables (i) to (v): the best reserve")

# %% [markdown]
# Our copy of the paper has no images, so we redraw its graphs from the tables. The axis is
# logarithmic because the published and the corrected reserves are some thirty times apart.

# %% tags=["hide-input"]
panels = []
for name, about in TABLES.items():
    grid = np.linspace(about["values"][0], about["values"][-1], 25)
    recomputed, corrected = reserves(**{about["varies"]: grid})
    assert np.all(corrected > 20 * recomputed)
    ax = axes(
        about["symbol"],
        "Best reserve",
        title=f"Graph ({name})",
        panel=True,
        yscale="log",
    )
    compare(ax, about["values"], published=np.array(about["reserve"], dtype=float))
    panels.append(compare(ax, grid, recomputed=recomputed, corrected=corrected))
    ax.set_ylim(3, 400)
    ax.set_yticks([3, 10, 30, 100, 300], labels=[3, 10, 30, 100, 300])
figure(
    *panels,
    caption="The five graphs. The published points lie on the paper's equation, far below ours.",
    alt="Published reserves lie between 4 and 13, corrected ones between 180 and 290.",
)

# %% [markdown]
# ### The five trends
#
# The paper ends by saying how the reserve responds to each input.

# %%
assert sum(claim.holds for claim in ledger if claim.kind == "trend") == 3
ledger_table(ledger, "Section VI", caption="The conclusions of section VI")

# %% [markdown]
# The statement about $d$ looks like a slip of the pen, since the paper's own table rises. The one
# about $\alpha$ is a real casualty. An earlier change point sends more repairs into the long gamma
# phase, so it calls for a *larger* reserve.
#
# ## What differs
#
# In the example, four repairs in seven reach the change point, and those take about five time units
# more. The lost factorial all but erases these long repairs, so the paper sizes the reserve for the
# quick ones. Here is the true cost of every reserve.

# %%
line = model()
best = line.optimum()
published_cost = line.cost(reserve=6.98)

assert (round(best.reserve, 2), round(best.cost, 2)) == (213.76, 1323.05)
assert round(published_cost, 2) == 4261.65
assert round(published_cost / best.cost, 1) == 3.2
assert round(line.repair_time.sf(6.98 / 30), 2) == 0.66
print(best)

# %% tags=["hide-input"]
grid = np.linspace(0, 400, 200)
assert line.cost(reserve=grid).min() >= best.cost

ax = axes("Reserve S", "True cost per unit time", ylim=(0, 5000))
ax.plot(grid, line.cost(reserve=grid), **style("corrected"))
ax.plot(6.98, published_cost, **style("published", label="published reserve"))
ax.plot(
    best.reserve,
    best.cost,
    **style("corrected", marker="s", label="correct reserve"),
)
figure(
    ax,
    caption="The published reserve costs 4261.65 per unit time. The correct one costs 1323.05.",
    alt="A convex curve, with the published reserve near its top and the correct one at its foot.",
)

# %% [markdown]
# A reserve of 6.98 is meant to run out in one breakdown in ten. It runs out in 66% of them.
#
# Everything before the two slips is right, including the mechanism, the cost and the fractile rule.
# One limit belongs to the model itself: it assumes that the reserve is rebuilt, at no cost, before
# the next breakdown. That is a stretch when repairs are long beside the time between them.
#
# ## Try it
#
# Move the sliders to see how far apart the two answers are.

# %%
explorer()

# %% [markdown]
# The library takes any repair time. Edit this cell to describe your own line.

# %%
my_line = ReserveStock(
    holding_cost=5,
    idle_cost=3000,
    mean_uptime=2,
    consumption_rate=30,
    repair_time=stats.lognorm(0.8, scale=1.5),
)
print(my_line.optimum())

# %% [markdown]
# **Exercise 1.** A planner knows only the mean of the paper's repair time, and assumes that it is
# exponential. What reserve do they choose, and what does it really cost?

# %% tags=["hide-cell"]
# An exponential repair with mean m outlasts s with probability exp(-s / m).
# Setting that to hμr/d = 0.1 gives S = r m ln 10.
guess = 30 * line.repair_time.mean() * np.log(10)

assert best.cost < line.cost(reserve=guess) < 1.01 * best.cost
print(f"reserve {guess:.1f}")
print(f"true cost {line.cost(reserve=guess):.1f} against {best.cost:.1f}")

# %% [markdown]
# **Exercise 2.** How low must the idle cost $d$ fall before no reserve is worth holding? Does the
# answer depend on the repair time?

# %% tags=["hide-cell"]
# The slope at S = 0 is h - d / (μr) for every repair time. It is zero at d = 300.
idle_costs = np.array([299, 300, 301])
found = model(d=idle_costs).optimum().reserve

assert found[0] == found[1] == 0 < found[2]
for idle_cost, reserve in zip(idle_costs, found, strict=True):
    print(f"d = {idle_cost}: reserve {reserve:.3f}")
