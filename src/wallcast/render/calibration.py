"""The pictures of a calibration, all of held-out predictions."""

from collections.abc import Sequence
from itertools import cycle
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colors import Normalize
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from wallcast.calibration.band_fit import BandFit
from wallcast.calibration.scoring import STAGES
from wallcast.render.charts import COLOURS
from wallcast.render.page import ColourKey, Page
from wallcast.render.plan import MONOCHROME, Legend, draw_floor, floor_title
from wallcast.render.style import DPI, INK, MUTED, TARGET, WIDTH_IN, house_style, saved
from wallcast.scene.scene import Scene

RESIDUAL_DB = 15  # the ends of the colour scale: about twice a usual error
MOST_DOTS = 6000  # in one scatter plot; more would only hide each other


def last_stage(band: BandFit) -> str:
    """Return the stage that the calibrated site predicts with."""
    return "corrected" if band.process else "offsets"


def scatter_png(bands: list[BandFit], target_dbm: float) -> bytes:
    """Plot measured against predicted levels: a row for each band, from the textbook's model to the calibrated one."""
    with house_style():
        figure = Figure((WIDTH_IN, 4.1 * len(bands)), DPI, layout="constrained")
        for band, row in zip(bands, figure.subplots(len(bands), 3, squeeze=False), strict=True):
            for axes, stage in zip(row, ("textbook", "model", last_stage(band)), strict=True):
                draw_scatter(axes, [(band, stage)], target_dbm)
                axes.set_ylabel(f"Measured at {band.name} (dBm)")
                axes.set_title(f"{STAGES[stage]}\nRMSE {band.scores[stage].rmse_db or 0:.1f} dB", loc="left", size=9.5)
        return saved(figure)


def draw_scatter(axes: Axes, stages: Sequence[tuple[BandFit, str]], target_dbm: float) -> None:
    """Draw measured against predicted levels, for each band at one stage of its fit."""
    measured_dbm = np.concatenate([band.held_out.rssi_dbm for band, _ in stages])
    span = np.nanmin(measured_dbm, initial=target_dbm) - 15, np.nanmax(measured_dbm, initial=target_dbm) + 5
    for (band, stage), colour in zip(stages, cycle(COLOURS[1:])):
        heard = np.flatnonzero(band.held_out.heard)
        some = heard[:: len(heard) // MOST_DOTS + 1]
        dot: dict[str, Any] = {"marker": ".", "markersize": 2 if len(some) > 500 else 6, "alpha": 0.45, "linewidth": 0}
        predicted_dbm = np.clip(band.held_out_dbm[stage][some], *span)
        label = f"{band.name}, RMSE {band.scores[stage].rmse_db or 0:.1f} dB"
        axes.plot(predicted_dbm, band.held_out.rssi_dbm[some], color=colour, label=label, **dot)
    axes.plot(span, span, color=INK, linewidth=0.8)
    for rule in (axes.axhline, axes.axvline):
        rule(target_dbm, color=TARGET, linewidth=0.8)
    axes.set(xlim=span, ylim=span, xlabel="Predicted (dBm)", ylabel="Measured (dBm)", aspect=1)
    axes.spines[:].set_color("#cccccc")


def residuals_png(scene: Scene, bands: list[BandFit], level: int) -> bytes:
    """Show on the plan where the measurements were stronger or weaker than predicted, a panel for each band."""
    building, scale = scene.building, ScalarMappable(Normalize(-RESIDUAL_DB, RESIDUAL_DB), "RdBu")
    note = "Red: weaker than the model predicts. A dot is the mean of those heard there, without the correction."
    mast: dict[str, Any] = {"marker": "^", "markerfacecolor": "white", "markeredgecolor": INK, "linewidth": 0}
    with house_style():
        page = Page(building.frame, building.bounds_m, len(bands), [note], [])
        legend: Legend = {}
        for axes, band in zip(page.panels, bands, strict=True):
            here = band.held_out.heard & (band.held_out.level == level)
            spots_m, spot = np.unique(band.held_out.points_m[here].round(1), axis=0, return_inverse=True)
            residuals_db = (band.held_out.rssi_dbm - band.held_out_dbm["offsets"])[here]
            means_db = np.bincount(spot, residuals_db) / np.bincount(spot)
            size = float(np.clip(12_000 / max(len(spots_m), 1), 2, 60))
            dots: dict[str, Any] = {"s": size, "c": scale.to_rgba(means_db), "linewidths": size / 150}
            x, y = building.frame.to_drawing(spots_m).T
            axes.scatter(x, y, edgecolors=MUTED, zorder=3, **dots)
            legend |= draw_floor(axes, building.frame, building.floor(level), MONOCHROME, {})
            members = [scene.transmitters[i] for i in band.members]
            masts = [(one.x, one.y) for one in members if one.level == level]
            axes.add_line(Line2D(*np.reshape(masts, (-1, 2)).T, zorder=7, **mast))
            legend["Transmitter"] = Line2D([], [], label="Transmitter", **mast)
            axes.set_title(band.name, loc="left", size=10.5)
        page.heading(f"Residuals in {floor_title(building, level)}", "Measured less predicted, on held-out blocks")
        page.legend(list(legend.values()), 3)
        page.colour_bar(ColourKey(scale, "Residual (dB)"))
        return saved(page.figure)
