// What lies under the pointer, and where a drawn point snaps to. Distances are in pixels.

import { endsOf, knobOf } from "./draw.js";
import { devices, floor, hasPattern, ringsOf, selectedEntry, state, zonesHere } from "./state.js";
import { mapping, projector, toDrawing } from "./view.js";

const DEVICE_REACH = 13;
const WALL_REACH = 6;
const SNAP_REACH = 9;

export const distance = (a, b) => Math.hypot(a[0] - b[0], a[1] - b[1]);

function footOn([a, b], point) {
  const [dx, dy] = [b[0] - a[0], b[1] - a[1]];
  const along = Math.min(Math.max(((point[0] - a[0]) * dx + (point[1] - a[1]) * dy) / (dx * dx + dy * dy || 1), 0), 1);
  return [a[0] + along * dx, a[1] + along * dy];
}

function nearest(items, away, reach) {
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

function wallAt(pixel, reach) {
  const project = projector();
  return nearest(floor()?.walls ?? [], (wall) => distance(footOn(endsOf(wall).map(project), pixel), pixel), reach);
}

export function thingAt(pixel) {
  const entry = selectedEntry();
  if (state.selected?.list === "transmitters" && hasPattern(entry) && distance(knobOf(entry), pixel) < DEVICE_REACH) return { knob: entry };
  const project = projector();
  const here = devices().filter((one) => one.level === state.level);
  const device = nearest(here, (one) => distance(project([one.entry.x, one.entry.y]), pixel), DEVICE_REACH);
  const wall = !device && wallAt(pixel, WALL_REACH);
  return { device, wall, zone: zonesHere().findLast((zone) => within(ringsOf(zone), toDrawing(pixel))) };
}

function sourceCorner(pixel) {
  const [[a, , c], [b, d]] = [mapping(), projector()(state.source.origin)];
  let [best, reach] = [undefined, (SNAP_REACH * 0.7) ** 2];
  for (const { lines } of state.source.layers) {
    for (let i = 0; i < lines.length; i += 2) {
      const gap = (a * lines[i] + b - pixel[0]) ** 2 + (c * lines[i + 1] + d - pixel[1]) ** 2;
      if (gap < reach) [best, reach] = [[lines[i] + state.source.origin[0], lines[i + 1] + state.source.origin[1]], gap];
    }
  }
  return best;
}

// To a wall's end, else onto a wall, else to a corner of the drawing; and level or plumb with the last point.
export function snapped(pixel) {
  const project = projector();
  const drawn = state.settings.edits.filter((edit) => edit.action === "add" && edit.level === state.level && !floor());
  const ends = [...(floor()?.walls ?? []), ...drawn].flatMap(endsOf);
  const end = nearest([...state.sketch, ...ends], (point) => distance(project(point), pixel), SNAP_REACH);
  if (end) return end;
  const last = state.sketch.at(-1);
  const squared = toDrawing(pixel).map((value, axis) => (last && Math.abs(project(last)[axis] - pixel[axis]) < SNAP_REACH ? last[axis] : value));
  const wall = wallAt(pixel, SNAP_REACH);
  if (wall) return toDrawing(footOn(endsOf(wall).map(project), project(squared)));
  return (state.source && sourceCorner(pixel)) ?? squared;
}
