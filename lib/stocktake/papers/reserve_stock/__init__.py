"""Sachithanantham and Jagatheesan: reserve stock between two machines."""
