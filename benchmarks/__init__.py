"""Speed against the alternatives, as ratios within one run. Run with ``make bench``."""
