"""Choose the channels of one band: by annealing at samples and, where that is affordable, exactly on the whole map."""

import itertools
import math
from collections.abc import Collection
from concurrent.futures import ThreadPoolExecutor

import numba
import numpy as np

from wallcast.coverage.kinds import needed_sinr_db
from wallcast.coverage.layout import Layout
from wallcast.kernel.lattice import Ints
from wallcast.placement.channels import search
from wallcast.placement.channels.search import Rivalry, Singles, Spectrum
from wallcast.placement.channels.tables import heard_mw, lists_of, options_of, rivalry_of
from wallcast.placement.limit import Limit
from wallcast.placement.search import best_of_runs
from wallcast.plumbing.progress import Progress
from wallcast.radio.channels import Channel
from wallcast.scene.scene import Scene

SAMPLES, SAMPLES_A_RADIO = 6000, 80  # the least number is the larger of these
# Effort, in looks at one radio's power in one cell: limits on work that need no clock.
ANNEALING_LOOKS, EXACT_LOOKS = 150_000_000, 1_500_000_000
FEWEST_SWEEPS, MOST_SWEEPS, POLISHING_SWEEPS = 25, 400, 8
HOT, COLD = 0.15, 0.003  # the temperature at the start and the end, as a share of one radio's samples
GUIDING, TIE_BREAKING = 0.02, 1e-4  # what a sample's headroom is worth while annealing, and afterwards
MOST_PLANS = 600_000  # that are listed at once
NEIGHBOURS_SHARE = 5  # improving a plan step by step gains little, and gets this much less of the effort
MOST_EXACT_ENTRIES = 3_000_000  # cells x radios, up to which plans are compared on the whole map


def planned(
    scene: Scene, layout: Layout, free: Collection[str], limit: Limit, progress: Progress
) -> dict[str, Channel]:
    """Return a channel for each of the transmitters named in ``free``, in a scene that has one Wi-Fi band."""
    if not any(root.name in free for root in scene.roots):
        return {}
    options, spectrum = options_of(scene, free)
    needed, radios, cells = 10 ** (needed_sinr_db(scene) / 10), len(scene.roots), int(layout.cells[0])
    stride = max(1, math.floor(math.sqrt(cells / max(SAMPLES, SAMPLES_A_RADIO * radios))))
    rivalry = rivalry_of(list(heard_mw(scene, layout, stride, progress)), spectrum, needed)
    chosen = _annealed(spectrum, rivalry, limit, progress)
    if cells * radios <= MOST_EXACT_ENTRIES and not limit.reached:
        chosen = _exactly(spectrum, np.concatenate(list(heard_mw(scene, layout, 1, progress))), needed, chosen)
    return {root.name: options[option] for root, option in zip(scene.roots, chosen, strict=True) if root.name in free}


def _annealed(spectrum: Spectrum, rivalry: Rivalry, limit: Limit, progress: Progress) -> Ints:
    """Return each radio's option. A search that is stopped early still ends with its polishing, which is quick."""
    movable, near = np.flatnonzero(spectrum.allowed.sum(axis=1) > 1), lists_of(spectrum.leaks.T)
    looks = 2 * len(rivalry.by_radio.values) + len(rivalry.servers) * len(near.values) + 1
    sweeps = int(np.clip(ANNEALING_LOOKS // looks, FEWEST_SWEEPS, MOST_SWEEPS))
    temperatures = np.geomspace(HOT, COLD, sweeps) * len(rivalry.servers) / len(spectrum.allowed)
    shape = len(movable), len(spectrum.gains)

    def run(seed: int) -> tuple[float, Ints]:
        random = np.random.default_rng(seed)
        chosen = (spectrum.allowed * random.uniform(1, 2, spectrum.allowed.shape)).argmax(axis=1)
        for done, temperature in enumerate(temperatures if len(movable) else ()):
            if limit.reached:
                break
            if not seed:
                progress("Choosing channels", done / sweeps)
            noise = temperature * random.gumbel(size=shape)
            search.sweep(spectrum, rivalry, near, chosen, random.permutation(movable), noise, GUIDING)
        for _ in range(POLISHING_SWEEPS):
            if not search.sweep(spectrum, rivalry, near, chosen, movable, np.zeros(shape), TIE_BREAKING):
                break
        return search.total_cost(spectrum, rivalry, chosen, TIE_BREAKING), chosen

    return best_of_runs(run)


def _exactly(spectrum: Spectrum, powers_mw: Singles, needed: float, chosen: Ints) -> Ints:
    """Return the best of all plans if they are few, or else improve this one for as long as the effort allows."""
    powers_mw = _in_doubt(spectrum, powers_mw, needed)
    own = [np.flatnonzero(row).tolist() for row in spectrum.allowed]
    affordable = EXACT_LOOKS // (powers_mw.size + len(chosen) ** 2 + len(chosen) * len(spectrum.gains))

    def best_of(plans: list[tuple[int, ...]]) -> Ints:
        """Return the plan with the most usable cells; the one that is chosen, unless another has more."""
        table = np.array([chosen.tolist(), *plans], np.int64)
        with ThreadPoolExecutor(threads := numba.get_num_threads()) as pool:
            parts = np.array_split(table, threads)
            counts = pool.map(lambda some: search.usable_cells(spectrum, powers_mw, needed, some), parts)
        return table[np.concatenate(list(counts)).argmax()]

    if not len(powers_mw):
        return chosen
    if math.prod(map(len, own)) <= min(affordable, MOST_PLANS):
        return best_of(list(itertools.product(*own)))
    affordable //= NEIGHBOURS_SHARE
    while (affordable := affordable - len(plans := _neighbours(chosen.tolist(), own))) >= 0:
        if ((better := best_of(plans)) == chosen).all():
            break
        chosen = better
    return chosen


def _in_doubt(spectrum: Spectrum, powers_mw: Singles, needed: float) -> Singles:
    """Return the cells of [cell, radio] that are usable under some plans and perhaps not under others."""
    best_mw, (least, most) = powers_mw.max(axis=1), (spectrum.gains.min(), spectrum.gains.max())
    is_hopeless = most * best_mw < needed * spectrum.noises_mw.min()
    is_safe = least * best_mw >= needed * (spectrum.noises_mw.max() + most * (powers_mw.sum(axis=1) - best_mw))
    return np.ascontiguousarray(powers_mw[~(is_hopeless | is_safe)])


def _neighbours(plan: list[int], own: list[list[int]]) -> list[tuple[int, ...]]:
    """Return the plans in which one radio has another option, or all that may have two options exchanged."""
    moved = [(*plan[:radio], option, *plan[radio + 1 :]) for radio, some in enumerate(own) for option in some]
    exchanged = [
        tuple(new if (new := {a: b, b: a}.get(old, old)) in some else old for old, some in zip(plan, own, strict=True))
        for a, b in itertools.combinations(sorted(set(plan)), 2)
    ]
    return moved + exchanged
