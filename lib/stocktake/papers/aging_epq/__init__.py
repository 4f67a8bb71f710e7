"""An unidentified paper on production with age-dependent decay."""
