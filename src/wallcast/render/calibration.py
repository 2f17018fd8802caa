"""The pictures of a calibration, all of held-out predictions."""

from pathlib import PurePath
from typing import Any

import numpy as np
from matplotlib.cm import ScalarMappable
from matplotlib.colors import Normalize
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from wallcast.calibration.calibrate import STAGES, BandFit
from wallcast.render.page import Page
from wallcast.render.plan import MONOCHROME, draw_floor
from wallcast.render.style import DPI, INK, MUTED, TARGET, WIDTH_IN, house_style, saved
from wallcast.scene.scene import Site

RESIDUAL_DB = 15
MOST_DOTS = 6000


def scatter_png(bands: list[BandFit], target_dbm: float) -> bytes:
    with house_style():
        figure = Figure((WIDTH_IN, 4.1 * len(bands)), DPI, layout="constrained")
        for band, row in zip(bands, figure.subplots(len(bands), 3, squeeze=False), strict=True):
            heard = np.flatnonzero(band.held_out.heard)
            some, measured_dbm = heard[:: len(heard) // MOST_DOTS + 1], band.held_out.rssi_dbm
            span = np.nanmin(measured_dbm, initial=target_dbm) - 15, np.nanmax(measured_dbm, initial=target_dbm) + 5
            for axes, stage in zip(row, ("textbook", "model", "corrected" if band.process else "offsets"), strict=True):
                dot = {"marker": ".", "markersize": 2 if len(some) > 500 else 6, "alpha": 0.45, "linewidth": 0}
                axes.plot(np.clip(band.held_out_dbm[stage][some], *span), measured_dbm[some], color="#0072b2", **dot)
                axes.plot(span, span, color=INK, linewidth=0.8)
                for rule in (axes.axhline, axes.axvline):
                    rule(target_dbm, color=TARGET, linewidth=0.8)
                axes.set(
                    xlim=span, ylim=span, xlabel="Predicted (dBm)", ylabel=f"Measured at {band.name} (dBm)", aspect=1
                )
                axes.set_title(f"{STAGES[stage]}\nRMSE {band.scores[stage].rmse_db or 0:.1f} dB", loc="left", size=9.5)
                axes.spines[:].set_color("#cccccc")
        return saved(figure)


def residuals_png(site: Site, bands: list[BandFit], level: int) -> bytes:
    building, scale = site.building, ScalarMappable(Normalize(-RESIDUAL_DB, RESIDUAL_DB), "RdBu")
    note = "Red: weaker than the model predicts. A dot is the mean of those heard there, without the correction."
    with house_style():
        page = Page(building.frame, building.bounds_m, len(bands), [note], [])
        entries: dict[str, Any] = {}
        for axes, band in zip(page.panels, bands, strict=True):
            here = band.held_out.heard & (band.held_out.level == level)
            spots_m, spot = np.unique(band.held_out.points_m[here].round(1), axis=0, return_inverse=True)
            residual_db = np.bincount(
                spot, (band.held_out.rssi_dbm - band.held_out_dbm["offsets"])[here]
            ) / np.bincount(spot)
            size = float(np.clip(12_000 / max(len(spots_m), 1), 2, 60))
            dots: dict[str, Any] = {"s": size, "c": scale.to_rgba(residual_db), "linewidths": size / 150}
            axes.scatter(spots_m[:, 0], spots_m[:, 1], edgecolors=MUTED, zorder=3, **dots)
            entries |= draw_floor(axes, building.floor(level), MONOCHROME, {})
            masts_m = [
                building.to_metres((u.x, u.y))
                for u in map(site.transmitters.__getitem__, band.members)
                if u.level == level
            ]
            mast: dict[str, Any] = {"marker": "^", "markerfacecolor": "white", "markeredgecolor": INK, "linewidth": 0}
            axes.add_line(Line2D(*np.reshape(masts_m, (-1, 2)).T, zorder=7, **mast))
            entries["Transmitter"] = Line2D([], [], label="Transmitter", **mast)
            axes.set_title(band.name, loc="left", size=10.5)
        floor = f", level {level}" if len(building.levels) > 1 else ""
        page.heading(
            f"Residuals in {PurePath(building.name).name}{floor}", "Measured less predicted, on held-out blocks"
        )
        page.legend(list(entries.values()), 3)
        page.colour_bar(scale, "Residual (dB)")
        return saved(page.figure)
