"""Bounds on what is read, far above real drawings, so that a broken file is refused before it fills the memory."""

FILE_BYTES = 500 * 2**20
UNPACKED_BYTES = 500 * 2**20  # all the members read from a zip or folder
MEMBERS = 10_000
BLOCK_DEPTH = 64
BLOCK_COPIES = 500_000
LINES = 10_000_000  # straight pieces, with every block expanded and every curve flattened
COORDINATE = 1e13  # the earth in micrometres; beyond it arithmetic on lengths breaks down
LEVELS = 300  # that one feature may span
TALLEST_WALL_M = 100.0  # a larger height is in some other unit
