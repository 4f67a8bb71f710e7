"""Redraw the picture on the front page and in the README."""

from pathlib import Path

import numpy as np

from stocktake.papers.reserve_stock.ledger import TABLES, model
from stocktake.report.figures import axes, png, style

line, published = model(), float(TABLES["i"]["reserve"][0])
reserves = np.linspace(0, 400, 200)
ax = axes("Reserve stock", "True cost per unit time", ylim=(0, 5000))
ax.plot(reserves, line.cost(reserve=reserves), **style("corrected"))
for name, reserve, offset in [
    ("published", published, (10, 0)),
    ("best", line.optimum().reserve, (-45, -20)),
]:
    cost = line.cost(reserve=reserve)
    ax.plot(reserve, cost, **style("published" if name == "published" else "corrected", marker="o"))
    label = f"{name}: {reserve:.2f}, costs {cost:,.0f}"
    ax.annotate(label, (float(reserve), float(cost)), offset, textcoords="offset points")
(Path(__file__).parent.parent / "book" / "reserve_cost.png").write_bytes(png(ax))
