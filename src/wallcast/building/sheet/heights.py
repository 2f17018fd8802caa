"""Make levels of storeys that are drawn above each other, each at its own height."""

from collections import Counter
from dataclasses import replace
from itertools import pairwise

import numpy as np

from wallcast.building.layers.roles import LayerVerdict, groups_in
from wallcast.building.segments import beside, lengths, stack
from wallcast.scene.drawing import WALL_ROLES, Text

STOREY_M = (2.2, 12.0)  # the range of heights from floor to floor
LEAST_SHARE = 0.2  # of the fullest height's wall lines
SAME_LINE_M, REPEATED = 0.02, 0.97
BELOW_FLOOR_M = 0.5  # a storey's lines may lie this far under its floor


def by_height(
    verdicts: list[LayerVerdict], texts: list[Text]
) -> tuple[list[LayerVerdict], list[Text], dict[int, float]]:
    """Return the groups and texts with levels, and each level's height, if walls are drawn at several storeys' heights.

    All must be in metres. Otherwise they are returned as they are.
    """
    groups, drawn_m = groups_in(verdicts, *WALL_ROLES) or groups_in(verdicts, None), Counter[float]()
    for group in groups:
        drawn_m[group.style.z] += round(group.length)
    floors_m: list[float] = []
    for z_m in sorted(z_m for z_m in drawn_m if drawn_m[z_m] > LEAST_SHARE * max(drawn_m.values())):
        floors_m += [z_m] if not floors_m or z_m - floors_m[-1] > STOREY_M[0] else []
    if len(floors_m) > 1:
        below_m, top_m = (stack(g.segments for g in groups if g.style.z == z_m) for z_m in floors_m[-2:])
        has_uprights = (lengths(below_m) == 0).any()
        if (
            has_uprights
            and beside(top_m, below_m, SAME_LINE_M).cover(len(top_m)).sum() > REPEATED * lengths(top_m).sum()
        ):
            floors_m.pop()  # only the tops of the walls below, in a wire model
    heights_m = [round(above - below, 3) for below, above in pairwise(floors_m)]
    if not heights_m or max(heights_m) > STOREY_M[1]:
        return verdicts, texts, {}
    ground = int(np.abs(floors_m).argmin())

    def level_of(z_m: float) -> int:
        return max(0, int(np.searchsorted(floors_m, z_m + BELOW_FLOOR_M, "right")) - 1) - ground

    def with_level(verdict: LayerVerdict) -> LayerVerdict:
        style = verdict.group.style
        return verdict._replace(group=replace(verdict.group, style=style._replace(level=level_of(style.z))))

    storeys_m = dict(enumerate([*heights_m, heights_m[-1]], -ground))
    return [*map(with_level, verdicts)], [text._replace(level=level_of(text.z)) for text in texts], storeys_m


def notice(storeys_m: dict[int, float]) -> list[str]:
    """Say that heights were taken for storeys, if they were."""
    said = (
        f"The walls are drawn at {len(storeys_m)} heights, each taken as a storey. If they are one, use `stack=False`."
    )
    return [said] if storeys_m else []
