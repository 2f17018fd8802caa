"""Add repeaters for the sources in each band that is asked for."""

from dataclasses import replace

from wallcast.coverage.layout import Layout
from wallcast.placement import candidates, planner
from wallcast.placement.candidates import Candidates
from wallcast.placement.limit import Limit
from wallcast.placement.request import PlacementRequest
from wallcast.placement.result import Addition, Placement
from wallcast.plumbing.progress import Progress
from wallcast.scene.bands import spot_of
from wallcast.scene.devices import Repeater, Transmitter
from wallcast.scene.goal import Spot
from wallcast.scene.scene import Scene

NOUN = "repeater"
MOST_PLACES = 3600  # fewer candidates than for base stations, as each must also be mapped to all the others


def place(scene: Scene, service: Transmitter, count: int | None, limit: Limit, progress: Progress) -> Addition:
    """Place repeaters band by band, the highest first. A lower band tries to do with the places of those before it.

    Args:
        scene: Its own devices stay where they are.
        service: Has the height and the antenna of each new repeater.
        count: So many are placed for the most coverage. By default, the fewest that meet the targets.
        limit: When to stop with the best design so far.
        progress: Told of each stage.
    """
    new, searches, warnings = list[Repeater](), list[Placement](), list[str]()

    def search(band: Scene, among: list[Spot]) -> Placement:
        mhz, width_mhz = max(root.frequency_mhz for root in band.roots), max(map(band.width_mhz, band.roots))
        band = replace(band, link=replace(band.link, bandwidth_mhz=width_mhz))  # the search has one width for all
        request = PlacementRequest(band, service.tuned_to(mhz), True, Layout(band))
        if among:
            return planner.place([request], lambda: (Candidates(among), []), count and len(among), limit, progress)
        return planner.place([request], lambda: candidates.allowed_in(band, MOST_PLACES), count, limit, progress)

    for plan in (plan for plan in scene.bands[::-1] if plan.is_wanted):
        band = replace(scene, repeaters=(*scene.repeaters, *new)).in_band(plan)
        if not band.roots:
            warnings.append(
                f"There is no source at {plan.band.name} for a repeater to hear. Add one, or use `stations`."
            )
            continue
        found = search(band, shared := list(dict.fromkeys(map(spot_of, new))))
        if shared and not (count or found.covers or limit.reached):
            found = search(found.after.scene, [])
        # The bound of a search that had only some of the candidates proves nothing.
        searches.append(replace(found, bound=found.bound._replace(devices=0, most_percent=100.0)) if shared else found)
        new += found.after.scene.repeaters[len(band.repeaters) :]
        if count and not shared and len(found.placed) < count and not found.stopped_early:
            warnings.append(f"Only {len(found.placed)} of the {count} repeaters found a donor that they can use.")
    return Addition(NOUN, tuple(new), tuple(searches), tuple(warnings))
