"""Draw made-up sheets of building plans, each with the truth about it.

Lengths are in metres and pen widths in pixels. The bare numbers here are the ranges that chance picks from. They are
meant to be wider than what real drawings do, and none is a measurement.
"""
