"""Luong and Karim: production with breakdowns and decay."""
