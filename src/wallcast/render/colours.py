"""The colours of the margin over a target, which are the same on every floor, in every band and in every picture."""

from matplotlib.cm import ScalarMappable
from matplotlib.colors import BoundaryNorm, ListedColormap

# The edges of the steps. The first and the last step are open: they also take all that lies beyond them.
MARGINS_DB = (-20, -10, 0, 5, 10, 20, 30, 40)
# Both steps under the target are darker than all over it, and those darken in turn. So the order survives grey print
# and every kind of colour blindness. Walls and names stay readable on the light steps.
MISSED, REACHED = ("#7a1a3c", "#bf3524"), ("#fff8c2", "#c8e47e", "#82d0b0", "#70b2d8", "#6c8be6")


def margin_scale(threshold: float) -> ScalarMappable:
    """Return the stepped colours for a map in dB or dBm whose cells should reach ``threshold``."""
    colours = ListedColormap([*MISSED, *REACHED])
    return ScalarMappable(BoundaryNorm([threshold + margin for margin in MARGINS_DB], colours.N), colours)


def margin_text(margin_db: float) -> str:
    """Write the edge of a step, as in "+5"."""
    return f"{margin_db:+g}" if margin_db else "0"
