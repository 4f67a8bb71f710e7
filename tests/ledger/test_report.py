from html import escape

import numpy as np
import pytest

from stocktake import Estimate
from stocktake.report import agreement, axes, figure, table
from stocktake.report.explorers import Curve, Slider, View, explore

MARKUP = '</div><img src="x"> & <b>bold'


def test_text_stays_text():
    def view(k):
        return View(np.arange(2), [Curve(MARKUP, "corrected", k * np.arange(2))], {MARKUP: k})

    for output in (
        table({MARKUP: [MARKUP]}, caption=MARKUP),
        figure(axes(MARKUP, MARKUP), caption=MARKUP, alt=MARKUP),
        explore(view, x=MARKUP, y=MARKUP, caption=MARKUP, k=Slider(MARKUP, [1, 2], start=1)),
    ):
        assert escape(MARKUP) in output.html
        assert "<b>bold" not in output.html


@pytest.mark.parametrize(
    ("close", "far"),
    [
        (1 + 5e-10, 1 + 2e-9),
        (1, np.nan),
        (Estimate(value=1.39, standard_error=0.1), Estimate(value=1.41, standard_error=0.1)),
    ],
)
def test_agreement_fails_beyond_its_tolerance(close, far):
    assert "other" in agreement(["case"], {"exact": [1], "other": [close]}, caption="").text
    with pytest.raises(AssertionError, match="case: other gives"):
        agreement(["case"], {"exact": [1], "other": [far]}, caption="")
