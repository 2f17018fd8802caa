// What lies under the pointer, and where a drawn point snaps to. Distances are in pixels.

import { endsOf } from "./draw/pen.js";
import { areasHere, cableOf, devices, floor, markersHere, ringsOf, state } from "./state.js";
import { mapping, projector, toDrawing } from "./view.js";

const DEVICE_REACH = 13;
const WALL_REACH = 6;
const CABLE_REACH = 4;
const SNAP_REACH = 9;

export const distance = (a, b) => Math.hypot(a[0] - b[0], a[1] - b[1]);

function footOn([a, b], point) {
  const [dx, dy] = [b[0] - a[0], b[1] - a[1]];
  const along = Math.min(Math.max(((point[0] - a[0]) * dx + (point[1] - a[1]) * dy) / (dx * dx + dy * dy || 1), 0), 1);
  return [a[0] + along * dx, a[1] + along * dy];
}

export function nearest(items, away, reach) {
  let best;
  for (const item of items) {
    const gap = away(item);
    if (gap < reach) [best, reach] = [item, gap];
  }
  return best;
}

export function within(rings, [x, y]) {
  let inside = false;
  for (const ring of rings) {
    ring.forEach(([x0, y0], i) => {
      const [x1, y1] = ring.at(i - 1);
      if (y0 > y !== y1 > y && x < x0 + ((y - y0) * (x1 - x0)) / (y1 - y0)) inside = !inside;
    });
  }
  return inside;
}

const awayFrom = (ends, pixel) => distance(footOn(ends.map(projector()), pixel), pixel);
const wallAt = (pixel, reach, walls = floor()?.walls ?? []) =>
  nearest(walls, (wall) => awayFrom(endsOf(wall), pixel), reach);

// Of several devices at one place, an amplifier or an antenna comes before the splitters that stand with it.
export function deviceAt(pixel) {
  const isDivider = ({ list, entry }) => list === "network" && !["amplifier", "antenna"].includes(entry.part);
  const here = devices()
    .filter((one) => one.level === state.level)
    .sort((a, b) => isDivider(a) - isDivider(b));
  return nearest(here, (one) => distance(projector()([one.entry.x, one.entry.y]), pixel), DEVICE_REACH);
}

// The part that the cable under the pointer feeds.
function cableAt(pixel) {
  const all = devices();
  const away = (part) =>
    Math.min(
      ...cableOf(part, all).map((end, i, route) =>
        i && route[i - 1][2] === state.level ? awayFrom([route[i - 1], end], pixel) : Infinity,
      ),
    );
  return nearest(
    all.filter(({ list }) => list === "network"),
    away,
    CABLE_REACH,
  );
}

export function thingAt(pixel) {
  const point = toDrawing(pixel);
  return {
    device: deviceAt(pixel),
    marker: nearest(markersHere(), ({ at }) => distance(projector()(at), pixel), SNAP_REACH),
    cable: cableAt(pixel),
    wall: wallAt(pixel, WALL_REACH),
    area: areasHere().findLast((area) => within(ringsOf(area), point)),
    room: floor()?.rooms.find((room) => within([room.polygon], point)),
  };
}

export const wallEndAt = (pixel, walls) =>
  nearest(walls.flatMap(endsOf), (point) => distance(projector()(point), pixel), SNAP_REACH);

function sourceCorner(pixel) {
  const [[a, , c], [b, d]] = [mapping(), projector()(state.source.origin)];
  let [best, reach] = [undefined, (SNAP_REACH * 0.7) ** 2];
  for (const { lines } of state.source.layers) {
    for (let i = 0; i < lines.length; i += 2) {
      const gap = (a * lines[i] + b - pixel[0]) ** 2 + (c * lines[i + 1] + d - pixel[1]) ** 2;
      if (gap < reach)
        [best, reach] = [[lines[i] + state.source.origin[0], lines[i + 1] + state.source.origin[1]], gap];
    }
  }
  return best;
}

// To a wall's end, else onto a wall, else to a corner of the drawing; and level or plumb with the last point.
// While some `walls` are dragged they are passed over, and the last point is `from`.
export function snapped(pixel, { walls = [], from = state.sketch.at(-1) } = {}) {
  const project = projector();
  const drawn = state.settings.edits.filter((edit) => edit.action === "add" && edit.level === state.level && !floor());
  const others = (floor()?.walls ?? []).filter((wall) => !walls.includes(wall));
  const end =
    nearest(state.sketch, (point) => distance(project(point), pixel), SNAP_REACH) ??
    wallEndAt(pixel, [...others, ...drawn]);
  if (end) return end;
  const squared = toDrawing(pixel).map((value, axis) =>
    from && Math.abs(project(from)[axis] - pixel[axis]) < SNAP_REACH ? from[axis] : value,
  );
  const wall = wallAt(pixel, SNAP_REACH, others);
  if (wall) return toDrawing(footOn(endsOf(wall).map(project), project(squared)));
  return (state.source && sourceCorner(pixel)) ?? squared;
}
