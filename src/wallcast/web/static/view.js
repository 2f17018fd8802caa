// Between the drawing's coordinates and the screen's.

import { byId } from "./dom.js";
import { emit, floor, state } from "./state.js";

const stage = byId("stage");
const view = { x: 0, y: 0, zoom: 1, size: [1, 1] }; // the point at the centre, pixels a unit of y, and the stage in pixels
const [MARGIN, ABOVE, BELOW] = [70, 66, 138]; // pixels left free: across, for the menus, and for the legend
const AROUND_RING_M = 6;

// Under 1 for longitude.
const aspect = () => (state.plan?.axis_m ? state.plan.axis_m[0] / state.plan.axis_m[1] : 1);
export const size = () => view.size;
export const pixelsPerMetre = () => state.plan?.axis_m && view.zoom / state.plan.axis_m[1];

// As [a, b, c, d]: the screen's x is a x + b, and its y is c y + d.
export function mapping() {
  const [width, height] = size();
  const across = view.zoom * aspect();
  return [across, width / 2 - across * view.x, -view.zoom, height / 2 + view.zoom * view.y];
}

export function projector() {
  const [a, b, c, d] = mapping();
  return ([x, y]) => [a * x + b, c * y + d];
}

export function toDrawing([x, y]) {
  const [a, b, c, d] = mapping();
  return [(x - b) / a, (y - d) / c];
}

export function changed() {
  view.size = [stage.clientWidth, stage.clientHeight]; // kept, since asking for it can cost a layout of the page
  stage.dataset.mapping = mapping().join();
  emit("view");
}

export function pan(dx, dy) {
  view.x -= dx / view.zoom / aspect();
  view.y += dy / view.zoom;
  changed();
}

export function zoomAt(pixel, factor) {
  const point = toDrawing(pixel);
  view.zoom = Math.min(Math.max(view.zoom * factor, 1e-9), 1e10);
  const [x, y] = projector()(point);
  pan(pixel[0] - x, pixel[1] - y);
}

function boxOf(points) {
  return [0, 1].map((axis) =>
    points.reduce(
      ([low, high], point) => [Math.min(low, point[axis]), Math.max(high, point[axis])],
      [Infinity, -Infinity],
    ),
  );
}

function show(points) {
  changed();
  const [[x0, x1], [y0, y1]] = boxOf(points);
  const [width, height] = size();
  const zoom = Math.min((width - MARGIN) / ((x1 - x0) * aspect()), (height - ABOVE - BELOW) / (y1 - y0));
  if (zoom > 0 && zoom < Infinity)
    Object.assign(view, { x: (x0 + x1) / 2, y: (y0 + y1) / 2 - (BELOW - ABOVE) / 2 / zoom, zoom });
  changed();
}

const cornersRound = (at, reach_m) =>
  [-1, 1].map((sign) => at.map((value, axis) => value + (sign * reach_m) / state.plan.axis_m[axis]));

// Shows a ring with enough round it to tell where it is.
export const showRing = ({ at, radius_m }) => show(cornersRound(at, 1.5 * radius_m + AROUND_RING_M));

export function fit() {
  const box = state.backdrop?.box ?? state.source?.bounds ?? [0, 0, 50, 30];
  if (state.backdrop || !floor()) return show([box.slice(0, 2), box.slice(2)]);
  const rings = state.plan.doubts.filter(({ level }) => level === state.level);
  show([
    ...state.plan.floors.flatMap(({ area }) => area.flat()),
    ...rings.flatMap(({ at, radius_m }) => cornersRound(at, radius_m)),
  ]);
}
