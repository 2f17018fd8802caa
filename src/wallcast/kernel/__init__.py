"""Exact wall counting with numba, on plain arrays. docs/architecture.md derives the method.

Ties have one rule everywhere: the answer is that of the whole path moved by (e, e*e), e infinitesimal.
"""
