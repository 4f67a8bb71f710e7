"""Which order intervals are worth trying, for a supplier whose failures may be regular.

If failures start or stop at a time u, the cost has a ripple for each whole number of intervals
in u. If up times are stepped, it is low where one ties with an order, and jumps up just
beyond. The even grid is fixed by the supplier alone, so that searches with different prices or
limits compare the same intervals.
"""

from itertools import pairwise

import numpy as np

from stocktake.core.checks import Array
from stocktake.models.disrupted_qr.wait.peaks import SHARP, peak_width
from stocktake.models.disrupted_qr.wait.supplier import QUICK_PHASES, Supplier
from stocktake.numerics.ties import simplest_fraction

RIPPLES = 60  # how many are scanned at once; the rest lie on the envelope through these
COARSEST_STEP = 0.15  # in log T

_FINEST_STEP = 0.005  # between the two, a quarter of the width of the up time's peak
_MOST_TIES = 300  # in a first scan of a cost with too many to try them all
_MOST_ATOMS = 1024  # the heaviest, whose ties are tried: any other's jump is below 0.1%
# Places in a ripple. They crowd at its ends, where a kink can have a narrow valley on each side.
_PLACES = np.array([0, 1, 5, 10, 16, 22, 27, 31]) / 32
_MOST_ORDERS, _MOST_RESTARTS = 200, 500  # bound the ties of two fixed times at 200,000
_END_OF_GAP = 1 / 3  # a gap is split in its middle third: the simplest tie is often near an end


class Candidates:
    def __init__(self, supplier: Supplier) -> None:
        self.supplier, up, width = supplier, supplier.up, peak_width(supplier.up)
        self.step = float(np.clip(width / 4, _FINEST_STEP, COARSEST_STEP))
        ends = up.rv.support() if up.fixed or not up.stepped else ()
        self.sharp_times = {float(end) for end in ends if 0 < end < np.inf}
        self.smooth = not self.sharp_times and width >= SHARP
        self._atoms = None  # a fixed up time's ties are among its ripples, unless repairs add more
        if up.atoms and (supplier.both_stepped or not up.fixed):
            self._atoms = np.array(up.atoms)[:, np.argsort(up.atoms.masses)[-_MOST_ATOMS:]]
            both = supplier.lattice and supplier.lattice.step
            self._steps = not up.fixed and supplier.up_step, supplier.hidden_step, both

    def _tie(self, low: float, high: float) -> float:
        """The interval in a range at which most failures tie with an order, as best we can tell."""
        assert self._atoms is not None
        (times, masses), middle = self._atoms, (low + high) / 2
        fractions = [(*simplest_fraction(low / s, high / s), s) for s in self._steps if s]
        for p, q, step in fractions:
            if p <= QUICK_PHASES:
                return step * p / q
        ties = times / np.maximum(np.round(times / middle), 1)
        merit = masses * (high - middle - np.abs(ties - middle))
        if merit.max() > 0:
            return float(ties[merit.argmax()])
        return next((step * p / q for p, q, step in reversed(fractions)), middle)

    def between(self, low: float, high: float) -> float:
        """The next interval to try between two that have been."""
        end = _END_OF_GAP * (high - low)
        return (low + high) / 2 if self._atoms is None else self._tie(low + end, high - end)

    def even(self, low: float, high: float, step: float) -> Array:
        """Intervals ``step`` apart in log T that span a range, and one more on each side."""
        first, last = np.log(np.array([low, high]) / self.supplier.mean_up) // step
        return self.supplier.mean_up * np.exp(step * np.arange(first - 1, last + 3))

    def skips(self, low: float, high: float, *, ties: bool) -> bool:
        """Whether ``within`` leaves out ripples, or ``ties``, that a shorter range would show."""
        span, ripples = np.log(high / low), max(self.sharp_times, default=0) / low
        too_many_ties = self._atoms is not None and span > self.step * _MOST_TIES
        return ripples * span > RIPPLES or (ties and too_many_ties)

    def within(self, low: float, high: float) -> Array:
        """Intervals close enough together to show each valley."""
        if self._atoms is None:
            even = self.even(low, high, self.step)
        else:
            doublings = np.ceil(np.log2(max(np.log(high / low) / self.step / _MOST_TIES, 1)))
            gaps = pairwise(self.even(low, high, self.step * 2**doublings))
            even = np.array([self._tie(*gap) for gap in gaps])
        grids = [np.zeros(0)]
        for time in self.sharp_times:
            ripples = np.unique(np.floor(np.geomspace(time / high, time / low, RIPPLES)))
            grids.append(time / np.maximum(np.add.outer(ripples, _PLACES).ravel(), _PLACES[1]))
        if self.supplier.deterministic:  # order n may tie with any failure or restart
            repair = self.supplier.mean_repair
            period = self.supplier.mean_up + repair
            for n in range(1, int(min(period / repair, _MOST_ORDERS)) + 3):
                first = np.ceil(n * low / period)
                last = min(n * high / period + 1, first + _MOST_RESTARTS)
                restarts = period * np.arange(first, last)
                grids += [restarts / n, (restarts - repair) / n]
        grid = np.concatenate(grids)
        return np.append(even, grid[(grid >= low) & (grid <= high)])
