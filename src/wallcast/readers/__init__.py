"""Read a plan file into a Drawing. Each format has a subfolder, and a row in the table in ``formats``."""

from wallcast.readers.formats import PLAN_SUFFIXES, read_drawing

__all__ = ["PLAN_SUFFIXES", "read_drawing"]
