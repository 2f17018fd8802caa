"""Look for signs that a picture was misread, and word them."""

from wallcast.building.sheet.framing import Window
from wallcast.building.vision import scale as by_doors
from wallcast.building.vision.measuring import mean_along
from wallcast.building.vision.network import Marks
from wallcast.building.vision.outline import FoundFloor
from wallcast.scene.picture import Picture

FROM_A_PICTURE = "The walls were found in a picture, so some may be missing or false. Check walls.png."
VAGUE_PIXEL_M = 0.09  # the thickest light wall is then under a pixel and a half
QUICK_TRIES = 3  # of the sizes at which doors are looked for; the larger ones take seconds
SURE_LINE = 0.75  # the network's mean chance along a wall
UNSURE_SHARE_TO_WARN = 0.3  # of the wall length; clean plans stay well under it
OPEN_SHARE_TO_WARN = 0.1  # of the floor area
OFF_FLOOR_M_TO_WARN = 8.0  # less cannot enclose a room
OUTDOOR_SHARE_TO_WARN = 0.03  # of the floor area; less is a porch or a balcony
NO_PLAN_SHARE = 0.7  # of the walls that are unsure, and of the floor that is open


def shows_no_plan(found: FoundFloor, marks: Marks) -> bool:
    """Return whether the walls are so vague, and enclose so little, that the picture is likely of something else."""
    return min(found.open_share, _unsure_share(found, marks)) > NO_PLAN_SHARE


def _unsure_share(found: FoundFloor, marks: Marks) -> float:
    walls = found.walls
    return float(walls.length_m @ (mean_along(marks, marks.line, walls.segments_m) < SURE_LINE) / walls.length_m.sum())


def doubts_about(found: FoundFloor, marks: Marks, picture: Picture, window: Window, unit_m: float) -> list[str]:
    """Return the warning that every picture gets, and one for each sign of trouble."""
    doubts, walls = [FROM_A_PICTURE], found.walls
    door_m = by_doors.usual_door_m(by_doors.door_widths_m(marks, walls))
    if door_m is None and walls.thickness_m.any():  # at a scale that is far off, doors do not look like doors
        implied_m = by_doors.implied_unit_m(picture, window, by_doors.TRIED_SIDES_PX[:QUICK_TRIES])
        door_m = implied_m and by_doors.DRAWN_DOOR_M * unit_m / implied_m
    if door_m and not by_doors.PLAUSIBLE_DOOR_M[0] < door_m < by_doors.PLAUSIBLE_DOOR_M[1]:
        doubts.append(
            f"At this scale the doors are {door_m:.2g} m wide. Check the scale, and correct it with `measure`."
        )
    if (unsure := _unsure_share(found, marks)) > UNSURE_SHARE_TO_WARN:
        doubts.append(
            f"{unsure:.0%} of the walls are hard to make out in this picture. Check the scale, get a sharper copy, or "
            "mend the walls in wallcast serve."
        )
    if found.open_share > OPEN_SHARE_TO_WARN:
        doubts.append(
            f"No walls enclose {found.open_share:.0%} of the floor, so its edge there is a guess, and the covered "
            "share with it. Are outer walls missing, or cut off?"
        )
    if found.outdoors_m2 > OUTDOOR_SHARE_TO_WARN * found.outline.area:
        doubts.append(
            f"{found.outdoors_m2:,.0f} m² within or beside the building look like a courtyard or a terrace, and are "
            "left out of the floor. If they need coverage, draw a zone there with a target of its own."
        )
    elif found.off_floor_m > OFF_FLOOR_M_TO_WARN:
        doubts.append(
            f"{found.off_floor_m:,.0f} m of walls lead away from the floor that was found, and are left out. If a part "
            "of the building is missing there, draw its outer walls in wallcast serve."
        )
    if (pixel_m := unit_m * picture.units_a_pixel) > VAGUE_PIXEL_M and walls.thickness_m.any():
        doubts.append(f"A pixel is {pixel_m:.2g} m wide, so light and regular walls may be taken for each other.")
    return doubts
