"""The one table of the kinds of map. To add one, give it a row here and its name in settings/options.py."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from wallcast.coverage.floor_maps import FloorMaps
from wallcast.coverage.network import Network
from wallcast.plumbing.phrases import percent_text
from wallcast.radio.link import coverage_probability, noise_dbm
from wallcast.scene.scene import Scene

POWER = "power"  # the kind that the covered share is of
RSRP, SINR, SECOND = "rsrp", "sinr", "second"
PERCENTILES = {"min": 0, "p5": 5, "median": 50, "p95": 95, "max": 100}
Figures = dict[str, Any]


def _spread_summary(kind: "MapKind", scene: Scene, figures: Figures) -> str:
    median = f"The median is {figures['median']:.{1 if kind.unit else 0}f} {kind.unit}".rstrip()
    if "threshold" in figures:
        share = percent_text(figures["met_percent"])
        return f"{share} of this floor has {figures['threshold']:.4g} {kind.unit} or more. {median}."
    most = f"{figures['max']:.0f} {kind.unit}".rstrip()
    return f"On the path from the best server. {median}, and the most is {most}."


class MapKind(NamedTuple):
    """All that is particular to one kind of map: how it is made, judged, coloured and described."""

    title: str
    unit: str
    key: str  # its column, band or array in exported files
    values: Callable[[FloorMaps], NDArray[Any]]
    span: tuple[float, float] | None = None  # of its colours; None for a count, or where they show a margin
    less_is_better: bool = False
    names_radiators: bool = False  # its values are places among the network's radiators
    threshold: Callable[[Scene], float | None] = lambda scene: None  # the value that a cell should reach
    summary: Callable[["MapKind", Scene, Figures], str] = _spread_summary  # a sentence on one floor's figures
    if_empty: str = "No cell lies on this floor."
    assumption: Callable[[Scene], str] = lambda scene: ""
    applies: Callable[[Scene], bool] = lambda scene: True

    @property
    def caption(self) -> str:
        """Return the title with the unit."""
        return f"{self.title} ({self.unit})" if self.unit else self.title

    def figures(self, network: Network, values: NDArray[Any]) -> Figures:
        """Sum up the cells of a floor or a building. A figure is None where there is no signal."""
        if self.names_radiators:
            names = [radiator.name for radiator in network.radiators]
            shares = 100 * np.bincount(values, minlength=len(names)) / max(len(values), 1)
            return {"served_percent": dict(zip(names, shares.tolist(), strict=True))}
        if not len(values):
            return dict.fromkeys([*PERCENTILES, "mean"])
        spread = dict(zip(PERCENTILES, np.percentile(values, [*PERCENTILES.values()], method="nearest"), strict=True))
        spread["mean"] = values.mean(dtype=np.float64)
        figures = {name: float(value) if np.isfinite(value) else None for name, value in spread.items()}
        if (least := self.threshold(network.scene)) is not None:
            figures |= {"threshold": least, "met_percent": float(100 * np.mean(values >= least))}
        return figures

    def described(self, scene: Scene, figures: Figures) -> str:
        """Return the sentence that stands over one floor's picture."""
        if not self.names_radiators and figures["median"] is None:
            return self.if_empty
        return self.summary(self, scene, figures)


def targeted_kinds(scene: Scene) -> list[str]:
    """Return the kinds of map besides the power on which the scene's goal sets a target."""
    targets = {SECOND: scene.goal.second_target_dbm, SINR: scene.goal.sinr_target_db}
    return [kind for kind, target in targets.items() if target is not None]


def _needed_snr_db(scene: Scene) -> float:
    return scene.link.downlink_snr_db + scene.fade_margin_db


def needed_sinr_db(scene: Scene) -> float:
    """Return the SINR that is wanted: its own target or else the link's SNR, with the fade margin."""
    target_db = scene.goal.sinr_target_db
    return _needed_snr_db(scene) if target_db is None else target_db + scene.fade_margin_db


def needed_second_dbm(scene: Scene) -> float:
    """Return the level that is wanted of a second unit: its own target or else the first's, with the fade margin."""
    target_dbm = scene.goal.second_target_dbm
    return scene.needed_dbm if target_dbm is None else target_dbm + scene.fade_margin_db


def _noise_assumption(scene: Scene) -> str:
    figure_db = scene.link.mobile_noise_figure_db
    widths_mhz = sorted({scene.width_mhz(root) for root in scene.roots} or {scene.link.bandwidth_mhz})
    noises = " and ".join(f"{noise_dbm(mhz, figure_db):.1f} dBm in {mhz:g} MHz" for mhz in widths_mhz)
    return (
        f"Noise {noises}, with a noise figure of {figure_db:g} dB. Interference is from all other transmitters "
        "sending at once, by their overlap with the server's channel, directly and through amplifiers."
    )


def _server_summary(kind: MapKind, scene: Scene, figures: Figures) -> str:
    name, share = max(figures["served_percent"].items(), key=lambda pair: pair[1])
    return f"{name} serves the most of this floor: {percent_text(share)}."


def _probability_percent(maps: FloorMaps) -> NDArray[np.float32]:
    chance = coverage_probability(maps.power_dbm - maps.scene.goal.target_dbm, maps.scene.sigma_db)
    return (100 * chance).astype(np.float32)


def _probability_summary(kind: MapKind, scene: Scene, figures: Figures) -> str:
    share = percent_text(figures["mean"])
    return f"Under shadowing, {share} of this floor can expect {scene.link.level_text(scene.goal.target_dbm)} or more."


def _probability_assumption(scene: Scene) -> str:
    return f"The probability is of the best server alone, under log-normal shadowing of {scene.sigma_db:g} dB."


MAP_KINDS = {
    POWER: MapKind(
        "Received power",
        "dBm",
        "received_dbm",
        lambda maps: maps.power_dbm,
        threshold=lambda scene: scene.needed_dbm,
    ),
    RSRP: MapKind(
        "RSRP",
        "dBm",
        "rsrp_dbm",
        lambda maps: maps.power_dbm - np.float32(maps.scene.link.over_rsrp_db),
        threshold=lambda scene: scene.needed_dbm - scene.link.over_rsrp_db,
        assumption=lambda scene: f"The RSRP is {scene.link.over_rsrp_db:.1f} dB under the power of the whole channel.",
        applies=lambda scene: bool(scene.link.over_rsrp_db),
    ),
    "loss": MapKind("Path loss", "dB", "loss_db", FloorMaps.loss_db, span=(50, 130), less_is_better=True),
    "walls": MapKind("Walls crossed", "", "walls", FloorMaps.walls_crossed, less_is_better=True),
    "snr": MapKind(
        "SNR",
        "dB",
        "snr_db",
        lambda maps: maps.power_dbm - 10 * np.log10(maps.noise_mw()),
        threshold=_needed_snr_db,
        assumption=_noise_assumption,
    ),
    SINR: MapKind(
        "SINR",
        "dB",
        "sinr_db",
        lambda maps: maps.power_dbm - 10 * np.log10(maps.noise_mw() + maps.interference_mw()),
        threshold=needed_sinr_db,
        assumption=_noise_assumption,
    ),
    "server": MapKind(
        "Best server", "", "server", lambda maps: maps.server, names_radiators=True, summary=_server_summary
    ),
    SECOND: MapKind(
        "Second-best level",
        "dBm",
        "second_dbm",
        lambda maps: maps.second_dbm,
        threshold=needed_second_dbm,
        if_empty="There is no second unit.",
    ),
    "probability": MapKind(
        "Probability of coverage",
        "%",
        "probability_percent",
        _probability_percent,
        span=(0, 100),
        threshold=lambda scene: scene.goal.reliability_percent,
        summary=_probability_summary,
        assumption=_probability_assumption,
    ),
}
