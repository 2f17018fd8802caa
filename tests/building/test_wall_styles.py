"""However a wall is drawn, it counts once: random floors, each in every style, against their true centre lines."""

import numpy as np
import pytest
import shapely
from drawings import Layout, band, draw, hatch, new_dxf, saved, total
from shapely import affinity

import wallcast

SCALE = 1000


def single_lines(space, plan):
    draw(space, shapely.MultiLineString([line for line, _ in plan.walls]), scale=SCALE)


def two_faces(space, plan):
    draw(space, plan.body(), scale=SCALE, as_lines=True)
    plan.draw_openings(space, scale=SCALE)


def faces_without_jambs(space, plan):
    jambs = shapely.union_all(
        [band(line.coords, t - 0.002).buffer(0) & line.boundary.buffer(t) for line, t in plan.doors + plan.windows]
    )
    draw(space, plan.body().boundary - jambs, scale=SCALE, as_lines=True)
    plan.draw_openings(space, scale=SCALE)


def with_plaster_and_hatch_twice(space, plan):
    for more in (0, 0, -0.03):
        draw(space, plan.body(more), scale=SCALE)
    hatch(space, plan.body(-0.03), scale=SCALE)
    plan.draw_openings(space, scale=SCALE)


def hatch_alone(space, plan):
    hatch(space, plan.body(), scale=SCALE)
    plan.draw_openings(space, scale=SCALE)


def overlapping_outlines(space, plan):
    for shape in plan.bands():
        draw(space, shape, scale=SCALE)


def wide_polylines(space, plan):
    for line, thickness in plan.walls:
        draw(space, line, scale=SCALE, const_width=thickness * SCALE)


def multilines(space, plan):
    for line, thickness in plan.walls:
        attributes = {"layer": "WALLS", "scale_factor": thickness * SCALE, "justification": 1}
        space.add_mline((np.array(line.coords) * SCALE).tolist(), dxfattribs=attributes)


def rooms_with_shared_edges(space, plan):
    for room in plan.rooms:
        draw(space, room, scale=SCALE)


def rooms_with_gaps(space, plan):
    body = shapely.union_all(plan.bands())
    for room in plan.rooms:
        draw(space, room - body, "Zones", SCALE)


def drawn_by_eye(space, plan):
    random = np.random.default_rng(0)
    for part in shapely.get_rings(shapely.get_parts(plan.body())):
        for a, b in zip(part.coords, part.coords[1:], strict=False):
            draw(space, shapely.LineString(np.array([a, b]) + random.uniform(-0.008, 0.008, (2, 2))), scale=SCALE)
    plan.draw_openings(space, scale=SCALE)


def all_on_layer_0(space, plan):
    draw(space, plan.body(), "0", SCALE, as_lines=True)
    plan.draw_openings(space, "0", "0", SCALE)
    (x0, y0), (x1, y1) = plan.walls[0][0].coords
    angle = np.degrees(np.arctan2(y1 - y0, x1 - x0))
    for i, room in enumerate(sorted(plan.rooms, key=lambda room: -room.area)):
        things = [shapely.box(-0.8, -0.4, 0.8, 0.4), shapely.Point(0, 0.7).buffer(0.22)]
        if i == 0:
            things = [shapely.LineString([(x, -0.6), (x, 0.6)]) for x in np.arange(-1.12, 1.2, 0.28)]
            things.append(shapely.box(-1.4, -0.6, 1.4, 0.6))
        for thing in things:
            placed = affinity.translate(affinity.rotate(thing, angle, origin=(0, 0)), *room.centroid.coords[0])
            draw(space, placed, "0", SCALE, as_lines=i % 2 == 0)
    draw(space, shapely.union_all(plan.rooms).envelope.buffer(6, join_style="mitre"), "0", SCALE)
    draw(space, plan.walls[0][0].offset_curve(-2.5), "0", SCALE)


STYLES = [
    single_lines, two_faces, faces_without_jambs, with_plaster_and_hatch_twice, hatch_alone, overlapping_outlines,
    wide_polylines, multilines, rooms_with_shared_edges, rooms_with_gaps, drawn_by_eye, all_on_layer_0,
]  # fmt: skip
THICKNESSES_M = [(0.3, [0.1, 0.2]), (0.2, [0.05, 0.12]), (0.9, [0.1, 0.6]), (1.2, [0.7, 1.1]), (0.5, [0.15])]


def wrong_paths(folder, style, seed, outer, inner):
    plan, (document, space) = Layout.random(seed, outer, inner), new_dxf(insunits=4)
    style(space, plan)
    building = wallcast.load_plan(saved(document, folder), units="mm")
    paths = plan.paths()
    if style is rooms_with_gaps:  # only the inner face of its outer wall is drawn
        floor = shapely.union_all(plan.rooms)
        paths = [path for path in plan.paths(600) if floor.contains(shapely.LineString(path[:2]))]
    assert len(paths) > 15
    counted = [total(building, np.array(a) * SCALE, np.array(b) * SCALE) for a, b, _ in paths]
    return [(*path, count) for path, count in zip(paths, counted, strict=True) if path[2] != count]


@pytest.mark.parametrize("case", range(len(THICKNESSES_M)))
@pytest.mark.parametrize("style", STYLES)
def test_every_path_counts_the_true_walls(tmp_path, style, case):
    assert wrong_paths(tmp_path, style, case + STYLES.index(style), *THICKNESSES_M[case]) == []
