"""The charts that compare the propagation models."""

import numpy as np

from wallcast.coverage.assumptions import obstacles_text
from wallcast.propagation.budget import Obstacles, curves
from wallcast.radio.link import Link, noise_dbm, received_dbm
from wallcast.radio.physics import Physics
from wallcast.render.charts import Chart, Line
from wallcast.scene.devices import Transmitter

BANDS_MHZ = (900, 1800, 1900)
DISTANCES_M = np.unique(np.r_[np.geomspace(1, 100, 801).round(3), 1:101])  # fine enough for the two-ray ripple
BANDWIDTHS_MHZ = np.r_[0.0125, 0.025, 0.05, 0.1, 0.2, 0.5, 1, 1.4, 3, 5, 10, 15, 20, 40, 80, 100, 160]
NOISE_FIGURES_DB = (0, 5, 7, 10)


def model_charts(
    transmitter: Transmitter, physics: Physics, link: Link, target_dbm: float, obstacles: Obstacles
) -> dict[str, Chart]:
    """Return the charts by the stem of their files: path loss in three bands, noise power and received power."""

    def against_distance(title: str, label: str, at: Transmitter) -> Chart:
        some = curves(physics, at, obstacles)
        lines = [Line(curve.name, curve.title, curve.loss_db(DISTANCES_M)) for curve in some]
        doubts = list(dict.fromkeys(warning for curve in some for warning in curve.warnings(DISTANCES_M)))
        note = obstacles_text(obstacles, physics, at)
        return Chart(title, "distance_m", "Length of the direct path (m)", label, DISTANCES_M, lines, note, doubts)

    charts = {
        f"path_loss_{mhz}": against_distance(f"Path loss at {mhz} MHz", "Path loss (dB)", transmitter.tuned_to(mhz))
        for mhz in BANDS_MHZ
    }
    noise = [
        Line(f"noise_figure_{db:g}_db", f"Noise figure {db:g} dB", noise_dbm(BANDWIDTHS_MHZ, db))
        for db in sorted({*NOISE_FIGURES_DB, link.mobile_noise_figure_db}, reverse=True)
    ]
    formula = "Noise power = -174 dBm/Hz + 10 log(bandwidth) + noise figure."
    charts["noise_power"] = Chart(
        "Noise power", "bandwidth_mhz", "Bandwidth (MHz)", "Noise power (dBm)", BANDWIDTHS_MHZ, noise, formula, []
    )
    gain_dbi = transmitter.antenna.peak_dbi - transmitter.antenna.cable_loss_db
    title = f"Received power from {transmitter.power_dbm + gain_dbi:g} dBm EIRP at {transmitter.frequency_mhz:g} MHz"
    chart = against_distance(title, "Received power (dBm)", transmitter)
    charts["received_power"] = chart._replace(
        lines=[
            line._replace(values=received_dbm(transmitter.power_dbm, line.values, gain_dbi, physics.receiver_gain_dbi))
            for line in chart.lines
        ],
        marks=(("Target", target_dbm), ("Sensitivity", link.mobile_noise_dbm + link.downlink_snr_db)),
    )
    return charts
