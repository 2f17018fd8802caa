"""Sort a picture's walls into layers by their look, so that the user's layer rules can correct a whole class."""

import math
from collections.abc import Mapping

from wallcast.building.layers.roles import BY_RULE, LayerRule, rule_for
from wallcast.building.report import LayerReport
from wallcast.building.vision.network import Seen
from wallcast.building.walls.tagging import THICKEST_LIGHT_M, GuessedMaterial, with_materials
from wallcast.radio.materials import LIGHT, REGULAR
from wallcast.scene.drawing import WALL_ROLES, Role
from wallcast.scene.walls import DOOR, WALL, WINDOW, Walls

THICK, THIN, SINGLE, DOORS, WINDOWS, DOORWAYS = (
    "thick walls",
    "thin walls",
    "single lines",
    "doors",
    "windows",
    "doorways",
)
PICTURE_LAYERS = (THICK, THIN, SINGLE, DOORS, WINDOWS, DOORWAYS)
_KIND_OF = dict.fromkeys(WALL_ROLES, WALL) | {Role.DOOR: DOOR, Role.WINDOW: WINDOW}


def with_layer_rules(walls: Walls, rules: Mapping[str, LayerRule]) -> tuple[Walls, list[LayerReport], GuessedMaterial]:
    """Return the walls with their materials and a Building's kinds, the table of layers, and what was guessed."""
    walls, guessed = with_materials(walls, {})
    is_wall, thickness_m = walls.kind == Seen.WALL, walls.thickness_m
    layers = {
        THICK: (is_wall & (thickness_m > THICKEST_LIGHT_M), Role.REGULAR, f"they are over {THICKEST_LIGHT_M} m thick"),
        THIN: (is_wall & (thickness_m > 0) & (thickness_m <= THICKEST_LIGHT_M), Role.LIGHT, "they are no thicker"),
        SINGLE: (is_wall & (thickness_m == 0), Role(guessed.material), "they show no thickness, so this is a guess"),
        DOORS: (walls.kind == Seen.DOOR, Role.DOOR, "they look like doors"),
        WINDOWS: (walls.kind == Seen.WINDOW, Role.WINDOW, "they look like glazing, or are gaps in an outer wall"),
        DOORWAYS: (walls.kind == Seen.DOORWAY, Role.IGNORE, "no door is drawn in them, so they stay open"),
    }
    kept, rows = [], []
    for name, (chosen, role, reason) in layers.items():
        own, rule = walls[chosen], LayerRule(role)
        if matched := rule_for(name, rules):
            rule, reason = rules[matched[0]], f'{BY_RULE} "{matched[0]}"'
            guessed = GuessedMaterial() if name == SINGLE and rule != LayerRule(Role.WALL) else guessed
        if len(own):
            rows.append(LayerReport(name, rule.role, reason, len(own), float(own.length_m.sum()), None))
        if rule.role in _KIND_OF:
            by_role = {Role.WALL: own.material, Role.REGULAR: REGULAR}.get(rule.role, LIGHT)
            material, height_m = rule.material or by_role, rule.height_m or math.inf
            kept.append(Walls.of(own.segments_m, own.thickness_m, material, _KIND_OF[rule.role], height_m))
    return Walls.joined(kept), rows, guessed
