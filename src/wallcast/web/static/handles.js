// The handles of what is selected: an antenna's aim, a wall's ends, and the corners of a cable or an area.
// Each has its `pixel`, and `grab`, which gives what a drag does as it moves and as it ends.

import { endsOf } from "./draw/pen.js";
import { rounded } from "./edits.js";
import { distance, snapped } from "./pick.js";
import {
  AREA_LISTS,
  azimuth,
  cableOf,
  change,
  commit,
  emit,
  floor,
  hasPattern,
  selectedDevice,
  selectedEntry,
  sharing,
  state,
} from "./state.js";
import { projector, toDrawing } from "./view.js";

const KNOB_REACH = 38; // pixels from a device to the knob that aims it
const SHORTEST_LEG = 40; // pixels; a shorter one has no room for a handle at its middle
const JOINED_M = 0.005; // wall ends that are this near are one corner
const IN_LINE_COSINE = 0.98;
const MOST_CORNERS = 60; // of an area; more handles would hide it

// The map follows a drag as it goes.
export function live(event) {
  state.isMoving = true;
  state.movedAt ??= event.timeStamp;
  emit("settings");
}

export function knobOf(entry) {
  const [x, y] = projector()([entry.x, entry.y]);
  const angle = (azimuth(entry) * Math.PI) / 180;
  return [x + KNOB_REACH * Math.sin(angle), y - KNOB_REACH * Math.cos(angle)];
}

const pointAt = (pixel, event, skip) => (event.altKey ? toDrawing(pixel) : snapped(pixel, skip));
const middleOf = (from, to) => [(from[0] + to[0]) / 2, (from[1] + to[1]) / 2];
const isLong = (from, to) => distance(projector()(from), projector()(to)) > SHORTEST_LEG;

function aimHandle(device) {
  const grab = () => {
    const radios = sharing(device, "azimuth_deg");
    const move = ([x, y], event) => {
      const [x0, y0] = projector()([device.entry.x, device.entry.y]);
      const azimuth_deg = Math.round((Math.atan2(x - x0, y0 - y) * 180) / Math.PI + 360) % 360;
      radios.forEach(({ entry }) => Object.assign(entry, { azimuth_deg }));
      live(event);
    };
    return { move, end: commit };
  };
  return { pixel: knobOf(device.entry), grab };
}

// The corners at one place on several floors are a riser, and move together.
function cableHandles(device) {
  const { entry } = device;
  const route = cableOf(device);
  const dragged = (corners) => ({
    move: (pixel, event) => {
      corners().forEach((corner) => corner.splice(0, 2, ...rounded(toDrawing(pixel))));
      live(event);
    },
    end: commit,
  });
  const corners = (entry.route ?? []).flatMap((corner, i) => {
    const stack = entry.route.filter(([x, y]) => x === corner[0] && y === corner[1]);
    const isRiser = [route[i], route[i + 2]].some((next) => next[2] !== corner[2]);
    const remove = !isRiser && (() => change(() => entry.route.splice(i, 1)));
    return corner[2] === state.level ? [{ pixel: projector()(corner), grab: () => dragged(() => stack), remove }] : [];
  });
  const middles = route.slice(1).flatMap((to, i) => {
    const corner = [...middleOf(route[i], to), state.level];
    const inserted = () => {
      if (!entry.route?.includes(corner)) (entry.route ??= []).splice(i, 0, corner);
      return [corner];
    };
    return route[i][2] === state.level && isLong(route[i], to)
      ? [{ pixel: projector()(corner), isFaint: true, grab: () => dragged(inserted) }]
      : [];
  });
  return [...corners, ...middles];
}

function areaHandles({ polygon }) {
  if (!polygon || polygon.length > MOST_CORNERS) return [];
  const dragged = (placed) => ({
    move: (pixel, event) => placed().splice(0, 2, ...rounded(pointAt(pixel, event))),
    end: commit,
  });
  return polygon.flatMap((corner, i) => {
    const next = polygon[(i + 1) % polygon.length];
    const middle = middleOf(corner, next);
    const inserted = () => {
      if (!polygon.includes(middle)) polygon.splice(i + 1, 0, middle);
      return middle;
    };
    const remove = polygon.length > 3 && (() => change(() => polygon.splice(i, 1)));
    return [
      { pixel: projector()(corner), grab: () => dragged(() => corner), remove },
      ...(isLong(corner, next) ? [{ pixel: projector()(middle), isFaint: true, grab: () => dragged(inserted) }] : []),
    ];
  });
}

const wayOf = (from, to) => to.map((value, axis) => (value - from[axis]) * state.plan.axis_m[axis]);
const lengthOf = (line) => Math.hypot(...wayOf(line.slice(0, 2), line.slice(2)));

// The walls that meet at an end move with it, so that no gap opens; but not one that runs straight past it.
// With Shift, only the selected one moves.
function wallHandle(wall, end) {
  const isAtEnd = (point) => Math.hypot(...wayOf(end, point)) < JOINED_M;
  const outwards = (one) =>
    wayOf(end, endsOf(one).find((point) => !isAtEnd(point)) ?? end).map((value) => value / lengthOf(one.line));
  const areInLine = (one, other) =>
    outwards(one).reduce((sum, value, axis) => sum + value * outwards(other)[axis], 0) < -IN_LINE_COSINE;
  const grab = (pressed) => {
    const others = pressed.shiftKey ? [] : floor().walls.filter((one) => one !== wall && endsOf(one).some(isAtEnd));
    const passing = others.filter((one) => others.some((other) => areInLine(one, other)));
    const walls = [wall, ...others.filter((one) => !passing.includes(one))];
    const move = (pixel, event) => {
      const to = pointAt(pixel, event, { walls, from: endsOf(wall).find((point) => !isAtEnd(point)) });
      state.preview = walls.map((one) => endsOf(one).map((point) => (isAtEnd(point) ? to : point)));
    };
    const finish = () => {
      const moves = walls.map(({ line }, i) => ({
        action: "move",
        line,
        to: state.preview[i].flat(),
        level: state.level,
      }));
      state.selected = { walls: [{ ...wall, line: moves[walls.indexOf(wall)].to }] };
      state.preview = null;
      // The one that shrinks goes first, or its edit would also take what another has grown along it.
      const growth = ({ line, to }) => lengthOf(to) - lengthOf(line);
      change(({ edits }) => edits.push(...moves.sort((a, b) => growth(a) - growth(b))));
    };
    return { move, end: finish };
  };
  return { pixel: projector()(end), grab };
}

export function handles() {
  const { selected } = state;
  if (!selected || state.tool !== "select") return [];
  if (selected.walls) {
    const [wall, ...others] = selected.walls;
    return others.length || !floor()?.walls.includes(wall) ? [] : endsOf(wall).map((end) => wallHandle(wall, end));
  }
  if (AREA_LISTS.includes(selected.list)) return selectedEntry() ? areaHandles(selectedEntry()) : [];
  const device = selectedDevice();
  if (!device) return [];
  const aim = hasPattern(device.entry) && device.level === state.level ? [aimHandle(device)] : [];
  return [...aim, ...(device.list === "network" ? cableHandles(device) : [])];
}
