// Between the drawing's coordinates and the screen's.

import { byId } from "./dom.js";
import { emit, floor, state } from "./state.js";

const stage = byId("stage");
const view = { x: 0, y: 0, zoom: 1 }; // the point at the centre, and pixels a unit of y
const MARGIN = 70;

// Under 1 for longitude.
const aspect = () => (state.plan?.axis_m ? state.plan.axis_m[0] / state.plan.axis_m[1] : 1);
export const size = () => [stage.clientWidth, stage.clientHeight];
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

export function fit() {
  const box = state.backdrop?.box ?? state.source?.bounds ?? [0, 0, 50, 30];
  const traced = state.backdrop || !floor();
  const ringCorners = ({ at, radius_m }) => [-1, 1].map((sign) => at.map((value, axis) => value + (sign * radius_m) / state.plan.axis_m[axis]));
  const points = traced ? [box.slice(0, 2), box.slice(2)] : [...floor().area.flat(), ...floor().doubts.flatMap(ringCorners)];
  const [[x0, x1], [y0, y1]] = [0, 1].map((axis) =>
    points.reduce(([low, high], point) => [Math.min(low, point[axis]), Math.max(high, point[axis])], [Infinity, -Infinity]),
  );
  const [width, height] = size();
  const zoom = Math.min((width - MARGIN) / ((x1 - x0) * aspect()), (height - 2.6 * MARGIN) / (y1 - y0));
  if (zoom > 0 && zoom < Infinity) Object.assign(view, { x: (x0 + x1) / 2, y: (y0 + y1) / 2 - 0.3 * MARGIN / zoom, zoom });
  changed();
}
