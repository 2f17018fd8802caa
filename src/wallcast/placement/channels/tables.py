"""One band of a scene as the tables that channel planning works on."""

import math
from collections.abc import Collection, Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy import sparse

from wallcast.coverage.floor_maps import milliwatts
from wallcast.coverage.layout import Layout
from wallcast.coverage.network import Network
from wallcast.errors import WallcastError
from wallcast.placement.channels.search import Lists, Rivalry, Singles, Spectrum
from wallcast.placement.tables import Floats
from wallcast.plumbing.progress import Progress
from wallcast.propagation.levels import map_dbm
from wallcast.radio import channels
from wallcast.radio.channels import Channel
from wallcast.radio.link import noise_dbm
from wallcast.radio.materials import LIGHT, REGULAR
from wallcast.scene.scene import Scene

FAINTEST = 0.01  # of the noise: a radio that is weaker at a sample is not counted there
TYPICAL_M = 15.0  # a path of this length, through a light and a regular wall, tells how the loss goes with frequency


def choices_in(scene: Scene, width_mhz: float) -> list[Channel]:
    """Return the channels of one width that may be given out in a scene's band. Refuse a list that has none."""
    band, numbers = scene.bands[0].band, scene.bands[0].channels
    usual = channels.among(band, channels.listed(channels.USUAL_CHANNELS[band]))
    if not (found := channels.choices(band, numbers or usual, width_mhz)):
        raise WallcastError(
            f"No channel of {width_mhz:g} MHz can be made of those allowed at {band.name}. Choose another "
            f"width from {', '.join(map(str, channels.WIDTHS_MHZ[band]))} (`bandwidth_mhz`), or list more (`channels`)."
        )
    return found


class Options(NamedTuple):
    """The channels that a scene's sources have or may get."""

    channels: list[Channel]  # a fixed source's has the number 0
    spectrum: Spectrum


def options_of(scene: Scene, free: Collection[str]) -> Options:
    """Return the options of every source, of which only those named in ``free`` have a choice."""
    own = []
    for root in scene.roots:
        width_mhz = scene.width_mhz(root)
        fixed = Channel(0, width_mhz, root.frequency_mhz)
        own.append(choices_in(scene, width_mhz) if root.name in free else [fixed])
    options = sorted({option for some in own for option in some})
    _, widths_mhz, frequencies_mhz = zip(*options, strict=True)
    gains = _gains(scene, frequencies_mhz)
    overlaps = channels.overlaps([*map(channels.middle_mhz, frequencies_mhz, widths_mhz)], widths_mhz)
    noises_mw = 10 ** (noise_dbm(widths_mhz, scene.link.mobile_noise_figure_db) / 10)
    allowed = np.array([[option in some for option in options] for some in map(set, own)])
    return Options(options, Spectrum(allowed, gains, noises_mw, gains[:, None] * overlaps))


def _gains(scene: Scene, frequencies_mhz: Collection[float]) -> Floats:
    """Return by how much a signal is stronger at each frequency than at the scene's planned one, as a ratio."""

    def loss_db(mhz: float) -> float:
        physics = scene.physics.at(mhz)
        walls_db = physics.materials[LIGHT].db(mhz) + physics.materials[REGULAR].db(mhz)
        paths = physics.bare_paths(mhz, (2.5, 1.5))._replace(distance_m=TYPICAL_M, walls_db=walls_db)
        return float(physics.model.loss_db(paths))

    return 10 ** ((loss_db(scene.planned_mhz) - np.array([*map(loss_db, frequencies_mhz)])) / 10)


def heard_mw(scene: Scene, layout: Layout, stride: int, progress: Progress) -> Iterator[Singles]:
    """Yield for each floor [cell, source]: the power at every ``stride``-th cell each way that counts.

    A source's is that of its strongest radiator, at the scene's planned frequency.
    """
    signals, grid, places = Network(scene).signals, layout.grid, {root.name: i for i, root in enumerate(scene.roots)}
    first = stride // 2 if stride < min(grid.rows, grid.columns) else 0
    coarse = grid._replace(
        x0=grid.x0 + first * grid.pitch,
        y0=grid.y0 + first * grid.pitch,
        pitch=stride * grid.pitch,
        columns=math.ceil((grid.columns - first) / stride),
        rows=math.ceil((grid.rows - first) / stride),
    )
    gains = _gains(scene, [root.frequency_mhz for root in scene.roots]).astype(np.float32)
    for done, level in enumerate(scene.building.levels):
        progress("Finding which radios interfere", done / len(scene.building.levels))
        counted = layout.counted(level)[first::stride, first::stride]
        levels_dbm = np.full((len(places), np.count_nonzero(counted)), -np.inf, np.float32)
        for signal in signals if counted.any() else ():
            row = levels_dbm[places[signal.root]]
            np.maximum(row, map_dbm(scene.building, scene.physics, signal.radiator, level, coarse)[counted], out=row)
        yield milliwatts(levels_dbm).T / gains


def rivalry_of(floors_mw: Collection[Singles], spectrum: Spectrum, needed: float) -> Rivalry:
    """Return who interferes at those samples that could have the ``needed`` SINR."""
    parts, servers, per_mw, quietest_mw = [], [], [], spectrum.noises_mw.min() / spectrum.gains.max()
    for powers_mw in floors_mw:
        powers_mw = powers_mw[powers_mw.max(axis=1) >= needed * quietest_mw]
        servers.append(powers_mw.argmax(axis=1))
        per_mw.append(needed / powers_mw.max(axis=1).astype(np.float64))
        powers_mw[np.arange(len(powers_mw)), servers[-1]] = 0
        parts.append(sparse.csr_array(np.where(powers_mw > FAINTEST * quietest_mw, powers_mw * per_mw[-1][:, None], 0)))
    order = np.argsort(all_servers := np.concatenate(servers), kind="stable")
    by_sample = sparse.vstack(parts, "csr")[order]
    return Rivalry(
        all_servers[order].astype(np.int32),
        np.searchsorted(all_servers[order], np.arange(len(spectrum.allowed) + 1)),
        np.concatenate(per_mw)[order],
        lists_of(by_sample.T),
        lists_of(by_sample),
    )


def lists_of(table: object) -> Lists:
    """Return the entries of a dense or sparse table that are not 0, row by row."""
    rows = sparse.csr_array(table)
    return Lists(rows.indptr.astype(np.int64), rows.indices.astype(np.int32), rows.data.astype(np.float32))


def tuned(scene: Scene, chosen: dict[str, Channel]) -> Scene:
    """Return the scene with these transmitters, by name, on these channels."""
    transmitters = (
        replace(one, channel=own.number, width_mhz=own.width_mhz, frequency_mhz=own.frequency_mhz, band=None)
        if (own := chosen.get(one.name))
        else one
        for one in scene.transmitters
    )
    donors = (
        replace(one, frequency_mhz=chosen[one.station].frequency_mhz) if one.station in chosen else one
        for one in scene.donors
    )
    return replace(scene, transmitters=tuple(transmitters), donors=tuple(donors))
