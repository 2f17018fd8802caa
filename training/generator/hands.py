"""Choose how a sheet is drawn: its trade, paper, pens, and the way that it shows walls."""

from dataclasses import dataclass
from typing import NamedTuple

from training.generator.dice import BLACK, WHITE, Colour, Dice, mixed
from training.generator.lettering import Lettering
from training.generator.surface import Pen

TRADES = {
    "cad": 42,  # an architect's or engineer's print
    "vector": 11,  # a CAD file with every line drawn alike
    "estate": 13,  # a home or an office for sale, with coloured floors and furniture
    "evacuation": 9,
    "diagram": 8,  # a single line for each wall
    "units": 18,  # a leasing or wayfinding map, where the edges of coloured areas are the walls
}
LOOKS = {
    "cad": {"solid": 3.5, "tinted": 2, "hollow": 5, "hatched": 3, "crossed": 1, "layered": 1},
    "vector": {"solid": 0.7, "hollow": 7, "hatched": 2, "crossed": 0.5, "layered": 1.3},
    "estate": {"solid": 7, "tinted": 2.5, "hollow": 1, "hatched": 0.4},
    "evacuation": {"solid": 6, "tinted": 1.5, "hollow": 2},
    "diagram": {"line": 1},
    "units": {"line": 1},
}


class Build(NamedTuple):
    """How the walls of one role are built and shown. Those that look like a line have no thickness to see."""

    thickness_m: float
    look: str
    fill: Colour
    pen: Pen


@dataclass
class Hand:
    """Everything that stays the same across one sheet."""

    trade: str
    pixel_m: float
    paper: Colour
    ink: Colour
    builds: dict[str, Build]  # by the wall's role
    inner_roles: dict[str, float]  # how common each is
    door_kinds: dict[str, float]
    has_windows: bool
    symbol_pen: Pen  # for doors, windows and stairs
    furniture_pen: Pen
    note_pen: Pen  # for dimensions, grids and hatching
    lettering: Lettering
    text_m: float
    furnished: float  # the share of rooms with furniture
    coloured_pens: bool

    @property
    def thickest_m(self) -> float:
        """Return the thickness of the thickest walls."""
        return max(build.thickness_m for build in self.builds.values())

    def extra_pen(self, dice: Dice) -> Pen:
        """Return a pen for something that is drawn over or around the plan."""
        if self.trade == "vector":
            return self.note_pen
        colour = dice.vivid() if self.coloured_pens or dice.chance(0.15) else self.note_pen.colour
        return Pen(colour, self.note_pen.width_px * dice.spread(0.8, 1.8))


def random_hand(dice: Dice) -> Hand:
    """Return one of the many ways to draw a plan."""
    trade = dice.pick(TRADES)
    pixel_m = dice.spread(0.033, 0.052) if dice.chance(0.8) else dice.spread(0.028, 0.075)
    if trade == "units":
        pixel_m = dice.spread(0.038, 0.1)
    paper = dice.pick({WHITE: 10, dice.grey(225, 254): 1.5, mixed(dice.pastel(), WHITE, 0.6): 1.2})
    if trade == "units" and dice.chance(0.13):
        paper = dice.choice([dice.grey(25, 150), mixed(dice.vivid(), BLACK, dice.uniform(0, 0.6))])
    ink = dice.pick({BLACK: 6, dice.grey(20, 130): 3, mixed(dice.vivid(), BLACK, 0.4): 1})
    coloured = trade == "cad" and dice.chance(0.18)
    thin_px = dice.spread(0.45, 1.4)

    def pen() -> Pen:
        if trade == "vector":
            return Pen(ink, thin_px)
        colour = (
            dice.vivid() if coloured and dice.chance(0.7) else mixed(ink, paper, dice.choice([0, 0, 0, 0, 0.3, 0.5]))
        )
        return Pen(colour, thin_px * dice.uniform(0.75, 1.25))

    massive = dice.chance({"cad": 0.13, "vector": 0.25, "diagram": 0, "units": 0}.get(trade, 0.05))  # old masonry
    wall_pen = Pen(dice.vivid() if coloured and dice.chance(0.4) else ink, thin_px)
    if trade != "vector" and dice.chance(0.5):
        wall_pen = wall_pen._replace(width_px=min(2.2, thin_px * dice.uniform(1, 2.4)))
    return Hand(
        trade=trade,
        pixel_m=pixel_m,
        paper=paper,
        ink=ink,
        builds=_builds(dice, trade, paper, wall_pen, pixel_m, massive),
        inner_roles={
            "partition": 6,
            "bearing": dice.choice([6, 25, 80] if massive else [0.5, 2, 5]),
            "glass": dice.choice([0, 1, 2, 3.5, 6]) * (trade in ("cad", "vector", "estate")),
        },
        door_kinds=_door_kinds(dice, trade),
        has_windows=dice.chance({"units": 0, "diagram": 0.15, "evacuation": 0.6}.get(trade, 0.92)),
        symbol_pen=pen(),
        furniture_pen=pen(),
        note_pen=pen(),
        lettering=Lettering.random(dice, dice.vivid() if dice.chance(0.4 if coloured else 0.08) else ink),
        text_m=pixel_m * dice.spread(5, 22) if trade in ("units", "diagram", "evacuation") else dice.spread(0.14, 0.45),
        furnished=dice.pick(
            {0: 8 if massive else 2, 0.5: 1.5, 1: 7} if trade in ("cad", "vector", "estate") else {0: 5, 0.4: 1}
        ),
        coloured_pens=coloured,
    )


def _builds(dice: Dice, trade: str, paper: Colour, pen: Pen, pixel_m: float, massive: bool) -> dict[str, Build]:
    def build(thickness_m: float, look: str) -> Build:
        if look == "line":
            width_px = dice.spread(1.1, 4) if trade == "diagram" else max(0.5, pen.width_px * dice.uniform(0.6, 1.1))
            return Build(width_px * pixel_m, look, pen.colour, pen._replace(width_px=width_px))
        fill = paper
        if look == "solid":
            fill = dice.pick({pen.colour: 6, dice.grey(30, 170): 2, dice.vivid(): 0.7})
        elif look == "tinted":
            fill = dice.pick({dice.grey(110, 225): 3, dice.pastel(): 1, dice.vivid(): 1})
        return Build(thickness_m, look, fill, pen)

    look = "hollow" if massive and dice.chance(0.3) else dice.pick(LOOKS[trade])  # the hardest to tell from a corridor
    outer = build(dice.uniform(0.55, 1.3) if massive else dice.spread(0.13, 0.55), look)
    bearing_m = outer.thickness_m * dice.uniform(0.8 if massive else 0.6, 1)
    partition_m = min(bearing_m, dice.spread(0.1, 0.5) if massive else dice.spread(0.07, 0.22))
    bearing, partition = outer._replace(thickness_m=bearing_m), outer._replace(thickness_m=partition_m)
    if outer.look == "line":
        other = build(0, "line") if dice.chance(0.6) else outer
        paler = mixed(other.fill, paper, dice.choice([0, 0, 0.55]))
        other = other._replace(fill=paler, pen=other.pen._replace(colour=paler))
        bearing, partition = dice.choice([(outer, other), (other, outer), (other, other)])
    elif dice.chance(0.3):
        bearing = build(bearing_m, dice.pick(LOOKS[trade]))
    if outer.look != "line" and dice.chance(0.4):
        partition = build(partition_m, dice.pick(LOOKS[trade] | {"line": 1.2}))
    glass = build(0, "line") if dice.chance(0.75) else build(dice.uniform(0.04, 0.1), "hollow")
    return {"outer": outer, "bearing": bearing, "partition": partition, "glass": glass}


def _door_kinds(dice: Dice, trade: str) -> dict[str, float]:
    drawn, plain = {"door": 12, "doorway": 1, "gap": 0.7}, {"doorway": 12, "gap": 0.7}
    shares = {"units": (0.3, 1, 9), "diagram": (4, 3, 3), "evacuation": (5, 5, 0.3)}.get(trade, (9, 1, 0.2))
    return dice.choices([drawn, plain, {}], shares)[0]
