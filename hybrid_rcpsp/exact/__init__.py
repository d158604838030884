"""Exact solvers, each on the same WindowedProblem."""
