"""Choose the scale of a printed sheet, which may be any number: pages are often fitted to the paper."""

import math
import re
from collections.abc import Callable, Iterator

import numpy as np

from wallcast.building.scale import lettering
from wallcast.building.scale.units import (
    DOOR_M,
    UNITS_M,
    WORST_MISFIT,
    Scale,
    door_radii,
    parse_units,
    shape_clues,
    shown_length,
)
from wallcast.building.segments import Floats
from wallcast.errors import WallcastError, checked_number
from wallcast.scene.drawing import Drawing

USUAL_SCALES = (20, 50, 100, 200, 500)
OTHER_SCALES = (24, 25, 48, 75, 96, 125, 150, 192, 250, 400, 1000)
SNAP = 0.015  # a measured scale this near a standard one is that one
AGREE = 0.08  # dimensions further apart than this contradict each other
USUAL_DOOR_M = 0.85  # the width of an ordinary leaf
DOOR_SPREAD = 0.2  # of the usual leaf between buildings, as a natural logarithm
SURE_DIMENSIONS, MOST_RIVALS = 4, 3
LEAST_DOORS = 3  # fewer arcs of one size may be anything
NOTE_SLACK = 0.25  # a scale noted on the sheet is believed if it makes the doors this near to usual, as a logarithm
DOUBT = 0.35  # a scale that is given is questioned if the drawing is this far from it, as a logarithm


def printed_unit_m(drawing: Drawing, scale: str) -> float:
    """Return the true metres in one drawing unit of a sheet printed at a scale such as 1:100 or 1/4" = 1'."""
    if drawing.paper_unit_m is None:
        raise WallcastError(f"{drawing.name}: `scale` is only for a PDF. Give this plan's unit with `units`.")
    paper, sign, true = (part.strip() for part in str(scale).partition("="))
    if sign and (small := shown_length(paper)) and (large := shown_length(true)) and small[0]:
        ratio = large[0] / small[0]
    elif given := re.fullmatch(r"(?:1 ?[:/] ?)?(\d+(?:\.\d+)?)", paper if not sign else ""):
        ratio = float(given[1])
    else:
        raise WallcastError(f'The scale "{scale}" is not understood. Give one such as 1:100.')
    return drawing.paper_unit_m * checked_number("The scale's divisor", ratio, 1, 100_000)


def choose_print_scale(
    drawing: Drawing, paper_m: float, units: str | float | None, walls: Floats, symbols: Floats
) -> Scale:
    """Return the scale as given in ``units``, or else from the sheet's dimensions, notes and doors.

    ``paper_m`` is one drawing unit on the paper. ``walls`` are the lines most likely to be walls, and ``symbols`` those
    that may draw doors.
    """
    clues, door = shape_clues(walls), _usual_radius(door_radii(symbols))

    def misfit(unit_m: float) -> float:
        return sum(clue.misfit(unit_m) for clue in clues)

    def scale_of(unit_m: float, source: str, in_doubt: bool) -> Scale:
        found = f"1:{unit_m / paper_m:.4g}, from {source}"
        return Scale(unit_m, found, f"The scale was taken as {found}. Confirm or correct it with `scale`.", in_doubt)

    options = [scale_of(*option) for option in _options(drawing, paper_m, door, misfit)]
    best = next((one for one in options if misfit(one.metres_per_unit or 0) < WORST_MISFIT or not one.in_doubt), None)
    if units is not None:
        given_m = parse_units(units)
        reason = f"as given: 1:{given_m / paper_m:.4g}"
        if best and _log_distance(given_m, best.metres_per_unit or 0) > DOUBT:
            return Scale(
                given_m,
                reason,
                f"The scale given is 1:{given_m / paper_m:.4g}, but the page suggests {best.reason}.",
                True,
            )
        return Scale(given_m, reason)
    noted = lettering.noted_ratios(drawing.texts)
    if best is not None:
        return best
    rivals = [*options, *(scale_of(paper_m * ratio, "the scale on the sheet", True) for ratio in noted)]
    note = f"The sheet says 1:{noted[0]:g}, which holds if it was not resized. " if noted else ""
    refusal = (
        f"{drawing.name}: the scale of the page is unclear, as no dimensions or door swings show it. {note}Give "
        "it, as in `scale='1:100'`, or the metres in one point with `units`, or measure a length in wallcast serve."
    )
    return Scale(None, "", "", True, tuple(rivals[:MOST_RIVALS]), refusal)


def _options(
    drawing: Drawing, paper_m: float, door: float, misfit: Callable[[float], float]
) -> Iterator[tuple[float, str, bool]]:
    """Yield the units that the sheet suggests, the surest first, each with its source and whether it is in doubt."""
    noted_m = [paper_m * ratio for ratio in lettering.noted_ratios(drawing.texts)]

    def suits_doors(unit_m: float) -> bool:
        return DOOR_M[0] < door * unit_m < DOOR_M[1]

    def standard(unit_m: float) -> float:
        usual_m = [*noted_m, *(paper_m * ratio for ratio in USUAL_SCALES + OTHER_SCALES)]
        nearest_m = min(usual_m, key=lambda other_m: _log_distance(other_m, unit_m))
        return nearest_m if _log_distance(nearest_m, unit_m) < SNAP else unit_m

    measured, count, spread = _by_dimensions(drawing)
    if not measured:
        measured, count = lettering.by_rows(drawing.texts)
    for rank, unit_m in enumerate(sorted(measured, key=lambda unit_m: (not suits_doors(unit_m), misfit(unit_m)))):
        differ = f", which differ by {spread:.0%}" if spread > 2 * SNAP else ""
        proven = count >= SURE_DIMENSIONS and not differ and (len(measured) == 1 or suits_doors(unit_m))
        if suits_doors(unit_m) or not (door and rank):
            yield standard(unit_m), f"{count} dimensions{differ}", not proven
    bars_m = lettering.by_scale_bars(drawing.texts)
    for unit_m in noted_m:
        if any(_log_distance(unit_m, bar_m) < AGREE for bar_m in bars_m) and (not door or suits_doors(unit_m)):
            yield unit_m, "the scale on the sheet and its scale bar", False
    yield from ((standard(unit_m), "the scale bar", True) for unit_m in bars_m if not door or suits_doors(unit_m))
    if door:
        believed_m = [unit_m for unit_m in noted_m if _log_distance(door * unit_m, USUAL_DOOR_M) < NOTE_SLACK]
        yield from ((unit_m, "the scale on the sheet and the doors", len(believed_m) > 1) for unit_m in believed_m)
        usual_m = [paper_m * n for n in USUAL_SCALES if _log_distance(door * paper_m * n, USUAL_DOOR_M) < DOOR_SPREAD]
        unit_m = usual_m[0] if usual_m else USUAL_DOOR_M / door
        yield unit_m, f"door swings alone, taken as {door * unit_m:.2f} m wide, which may be a third off", True


def _log_distance(a: float, b: float) -> float:
    """Return how far apart two lengths are, as the natural logarithm of their ratio."""
    return abs(math.log(a / b))


def _usual_radius(radii: Floats) -> float:
    """Return the commonest radius of a swing, or 0 if too few are alike.

    Larger ones count for more, since the rounded corners of chairs are arcs too.
    """
    radii = np.sort(radii)[::-1][:2000]
    alike = np.abs(np.log(radii[:, None] / radii)) < DOOR_SPREAD
    most = radii[alike[(alike @ radii).argmax()]] if len(radii) else radii
    return float(np.median(most)) if len(most) >= LEAST_DOORS else 0.0


def _by_dimensions(drawing: Drawing) -> tuple[list[float], int, float]:
    """Return the units that most dimensions agree on, how many agree, and their spread.

    Texts that name no unit give three answers, for metres, centimetres and millimetres.
    """
    shown = [(read, d.length) for d in drawing.dimensions if (read := shown_length(d.text)) and read[0] > 0]
    for named, least in ((True, 2), (False, 3)):  # a bare number may be a room's
        table = np.array([(value / length, length) for (value, metres), length in shown if metres == named])
        if len(table) >= least:
            agree = np.abs(np.log(table[:, :1] / table[:, 0])) < (AGREE if named else 2 * SNAP)
            most = table[agree[agree.sum(axis=1).argmax()]]
            if len(most) >= least and len(most) > len(table) / 2:
                ratio = float(most[most[:, 1].argmax(), 0])  # the longest is measured best
                sizes_m = [1.0] if named else [UNITS_M[name] for name in ("m", "cm", "mm")]
                return [ratio * size_m for size_m in sizes_m], len(most), float(np.ptp(most[:, 0]) / ratio)
    return [], 0, 0.0
