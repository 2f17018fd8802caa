"""Choose the scale of a printed sheet, which may be any number: pages are often fitted to the paper."""

import math
import re

import numpy as np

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
    noted_m = [printed_unit_m(drawing, note) for note in drawing.scale_notes if int(note.split(":")[1])]

    def misfit(unit_m: float) -> float:
        return sum(clue.misfit(unit_m) for clue in clues)

    options = []  # the surest first
    measured, count, spread = _by_dimensions(drawing)
    for unit_m in sorted(measured, key=misfit):
        if not door or DOOR_M[0] < door * unit_m < DOOR_M[1] or len(measured) == 1:
            standard_m = min((paper_m * n for n in USUAL_SCALES + OTHER_SCALES), key=lambda m: _log_distance(m, unit_m))
            doubt = f", which differ by {spread:.0%}" if spread > 2 * SNAP else ""
            options.append(
                (standard_m if _log_distance(standard_m, unit_m) < SNAP else unit_m, f"{count} dimensions{doubt}")
            )
    if door:
        options += [
            (m, "the scale on the sheet and the doors")
            for m in noted_m
            if _log_distance(door * m, USUAL_DOOR_M) < NOTE_SLACK
        ]
        usual_m = [paper_m * n for n in USUAL_SCALES if _log_distance(door * paper_m * n, USUAL_DOOR_M) < DOOR_SPREAD]
        unit_m = usual_m[0] if usual_m else USUAL_DOOR_M / door
        options.append((unit_m, f"door swings alone, taken as {door * unit_m:.2f} m wide, which may be a fifth off"))
    best = next((option for option in options if misfit(option[0]) < WORST_MISFIT), None)
    found = f"1:{best[0] / paper_m:.4g}, from {best[1]}" if best else ""
    if units is not None:
        given_m = parse_units(units)
        doubted = best and _log_distance(given_m, best[0]) > DOUBT
        warning = f"The scale given is 1:{given_m / paper_m:.4g}, but the page suggests {found}." if doubted else ""
        return Scale(given_m, f"as given: 1:{given_m / paper_m:.4g}", warning)
    if best is None:
        note = f"The sheet says {drawing.scale_notes[0]}, which holds if it was not resized. " if noted_m else ""
        raise WallcastError(
            f"{drawing.name}: the scale of the page is unclear, as no dimensions or door swings show it. {note}Give "
            "it, as in `scale='1:100'`, or the metres in one point with `units`, or measure a length in wallcast serve."
        )
    return Scale(best[0], found, f"The scale was taken as {found}. Confirm or correct it with `scale`.")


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
