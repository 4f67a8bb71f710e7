"""Niyamosoth and Yuan: a (Q, r) policy under supply disruptions."""
