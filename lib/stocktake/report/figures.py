"""One look for every figure, with a caption and alt text that travel with the image."""

import base64
import io
from html import escape
from typing import Any

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from PIL import Image

from stocktake.report.output import Output

# Okabe and Ito's colour-blind-safe palette. Each role also has its own line or marker.
STYLES: dict[str, dict[str, Any]] = {
    "published": {"color": "#000000", "marker": "o", "linestyle": "", "markersize": 5, "zorder": 3},
    "recomputed": {"color": "#D55E00", "linestyle": "--"},
    "corrected": {"color": "#0072B2", "linestyle": "-"},
    "extended": {"color": "#009E73", "linestyle": "-."},
    "other": {"color": "#CC79A7", "linestyle": ":"},
    "guide": {"color": "#777777", "linestyle": ":", "linewidth": 1},
}
_DPI = 170


def style(role: str, **changes: Any) -> dict[str, Any]:
    """Keywords for ``plot``, so that a role such as ``"corrected"`` always looks the same."""
    return {"linewidth": 1.8} | STYLES[role] | changes


def axes(x: str, y: str, *, title: str = "", panel: bool = False, **settings: Any) -> Axes:
    """Labelled axes. A ``panel`` is small, to stand beside others and wrap on a phone."""
    canvas = Figure(figsize=(2.9, 2.45) if panel else (5.2, 3.2), layout="constrained")
    ax = canvas.add_subplot(xlabel=x, ylabel=y, **settings)
    ax.set_title(title, fontsize=10.5)
    ax.spines[["top", "right"]].set_visible(False)
    ax.grid(color="#e8e8e8", linewidth=0.7)
    ax.set_axisbelow(True)
    return ax


def compare(ax: Axes, x: Any, **series: Any) -> Axes:
    """Plot ``published=``, ``recomputed=`` and ``corrected=`` values against ``x``."""
    for role, y in series.items():
        ax.plot(x, y, **style(role, label=role, zorder=2 if role == "corrected" else 3))
    return ax


def png(ax: Axes) -> bytes:
    """The figure as a PNG. A palette of 256 colours keeps the notebooks small."""
    drawn, packed = io.BytesIO(), io.BytesIO()
    canvas: Any = ax.figure
    canvas.savefig(drawn, format="png", dpi=_DPI, pil_kwargs={"compress_level": 0})
    image = Image.open(drawn).convert("RGB").quantize(256, Image.Quantize.MAXCOVERAGE)
    image.save(packed, format="png")
    return packed.getvalue()


def figure(*panels: Axes, caption: str, alt: str) -> Output:
    """Show one or more axes as a figure. A legend appears wherever it has something new."""
    images, explained = [], set()
    for ax in panels:
        labels = frozenset(ax.get_legend_handles_labels()[1])
        if labels and labels not in explained and not ax.get_legend():
            ax.legend(fontsize=9, framealpha=0.85, edgecolor="none")
        explained.add(labels)
        plotted = f"{ax.get_ylabel()} against {ax.get_xlabel()}" if ax.axison else ""
        about = ". ".join(filter(None, [ax.get_title(), plotted, alt]))
        width = round(ax.figure.bbox.width / ax.figure.dpi * (76 if len(panels) > 2 else 105))
        images.append(
            f'<img alt="{escape(about)}" width="{width}" style="max-width:100%" '
            f'src="data:image/png;base64,{base64.b64encode(png(ax)).decode()}">'
        )
    html = (
        f"<figure><div>{''.join(images)}</div><figcaption>{escape(caption)}</figcaption></figure>"
    )
    return Output(html, f"Figure: {caption}")
