// Paints the top canvas: what the user has put on the plan, and what moves under the pointer.

import { AREA_USES, useOf } from "../edits.js";
import { handles, knobOf } from "../handles.js";
import { areasHere, cableOf, devices, hasPattern, isSelected, markersHere, ringsOf, state, worked } from "../state.js";
import { projector } from "../view.js";
import { drawNames } from "./names.js";
import { ACCENT, INK, LINK, circle, context, dot, endsOf, label, pathOf, stroke } from "./pen.js";
import { drawSurvey } from "./survey.js";

const LOOP = "#d00000";
const MOST_AREAS_NAMED = 20; // more would hide the map
const ALL_ROUND = ["dipole", "ceiling-omni"]; // patterns whose bearing says little
const MOST_GHOSTS = 12; // devices, up to which those on other floors are shown faintly
const NAME_OFFSETS = [
  [13, -9],
  [13, 19],
  [-13, -9],
  [-13, 19],
]; // from a device, in the order that they are tried
const SHAPES = {
  transmitters: "m0 -10l9 16h-18z",
  donors: "m0 10l9 -16h-18z",
  repeaters: "m0 -9l8 9l-8 9l-8 -9z",
  amplifier: "m-7 -7h14v14h-14z",
  antenna: "m-7 0a7 7 0 1 0 14 0a7 7 0 1 0 -14 0",
};
// [fill, edge], by an area's use.
const AREA_STYLES = {
  target: ["#0000", "#00566e"],
  ignore: ["#e4e4e4dd", "#7a8494"],
  cover: ["#0000", "#00566e"],
  clear: ["#b0002030", "#b00020"],
  attenuation: ["#a9773f40", "#a9773f"],
};

function drawLinks(pen, all) {
  for (const { entry, level } of all.filter((device) => device.list === "repeaters")) {
    const donor = all.find((device) => device.entry.name === entry.donor)?.entry;
    if (donor && level === state.level)
      stroke(
        pen,
        pathOf([
          [
            [donor.x, donor.y],
            [entry.x, entry.y],
          ],
        ]),
        LINK,
        1.8,
        [7, 5],
      );
  }
  const parts = all.filter(({ list }) => list === "network");
  const legsOf = (part) => cableOf(part, all).flatMap((end, i, route) => (i ? [[route[i - 1], end]] : []));
  const onFloor = (legs) => pathOf(legs.filter(([start]) => start[2] === state.level));
  const legs = parts.flatMap(legsOf);
  stroke(pen, onFloor(legs), "#fff", 3.6);
  stroke(pen, onFloor(legs), LINK, 1.8);
  stroke(pen, onFloor(parts.filter(isSelected).flatMap(legsOf)), ACCENT, 3);
  const climbs = legs.filter(
    ([[, , from], [, , to]]) => from !== to && Math.min(from, to) <= state.level && state.level <= Math.max(from, to),
  );
  climbs.forEach(([, end]) => stroke(pen, circle(projector()(end), 6), LINK, 2));
}

function nameOf(device) {
  const { list, entry } = device;
  const { unit, channel, power_dbm, band } = worked(entry);
  if (list !== "transmitters") return entry.name + (power_dbm === null ? " (off)" : "");
  const name = isSelected(device) ? entry.name : (unit ?? entry.name);
  return channel && (isSelected(device) || band === state.map.shown.band) && entry.channel
    ? `${name} · ${channel}`
    : name;
}

function drawDevice(pen, device, looped) {
  const { list, entry, level } = device;
  const [x, y] = projector()([entry.x, entry.y]);
  pen.globalAlpha = level === state.level ? 1 : 0.35;
  if (looped.has(entry.name)) stroke(pen, circle([x, y], 17), LOOP, 4);
  const isAllRound = ALL_ROUND.includes(entry.antenna ?? worked(entry).antenna);
  if (hasPattern(entry) && (isSelected(device) || !isAllRound)) {
    const isAimed = list !== "donors" || entry.azimuth_deg !== undefined || worked(entry).azimuth_deg !== null;
    stroke(
      pen,
      new Path2D(`M${x} ${y}L${knobOf(entry).join(" ")}`),
      isSelected(device) ? ACCENT : INK,
      1.6,
      isAimed ? [] : [2, 4],
    );
  }
  if (isSelected(device) || entry.name === state.from?.entry?.name) dot(pen, [x, y], 15, "#ffffff88", ACCENT);
  const shape = SHAPES[list] ?? SHAPES[entry.part];
  const amplified = list === "repeaters" || list === "network";
  if (shape) {
    const path = new Path2D(`M${x} ${y}${shape}`);
    Object.assign(pen, { fillStyle: !amplified ? "#fff" : worked(entry).power_dbm === null ? "#8a93a0" : LINK }).fill(
      path,
    );
    stroke(pen, path, amplified ? "#fff" : INK, 1.8);
  } else dot(pen, [x, y], 3.5, "#fff", INK); // a splitter or a coupler
  pen.globalAlpha = 1;
}

// One name for each unit: that of its radio which is selected, or else of the one in the band that is shown.
function deviceNames(here) {
  const rank = (device) => 2 * isSelected(device) + (worked(device.entry).band === state.map?.shown.band);
  const named = here
    .filter((device) => SHAPES[device.list] ?? SHAPES[device.entry.part] ?? isSelected(device))
    .sort((a, b) => rank(b) - rank(a));
  const units = Map.groupBy(named, ({ list, entry }) => (list === "transmitters" ? `${entry.x} ${entry.y}` : entry));
  return [...units.values()].map(([device]) => [
    nameOf(device),
    projector()([device.entry.x, device.entry.y]),
    NAME_OFFSETS,
  ]);
}

// Returns its name and where to write it.
function drawArea(pen, area) {
  const [rings, use] = [ringsOf(area), useOf(area)];
  if (!rings.length) return [];
  const path = pathOf(rings, true);
  const [fillStyle, edge] = AREA_STYLES[use] ?? ["#0000", "#7a8494"];
  if (["target", "ignore", "cover"].includes(use)) {
    // It wins over the earlier zones, so their veils must not hide its holes.
    Object.assign(pen, { globalCompositeOperation: "destination-out", fillStyle: "#000" }).fill(path, "evenodd");
    pen.globalCompositeOperation = "source-over";
  }
  Object.assign(pen, { fillStyle }).fill(path, "evenodd");
  stroke(pen, path, isSelected(area) ? ACCENT : edge, isSelected(area) ? 3 : 1.8, [6, 4]);
  const corner = rings
    .flat()
    .map(projector())
    .reduce((best, point) => (point[0] + point[1] < best[0] + best[1] ? point : best));
  return [[area.entry.name ?? AREA_USES[use][0], corner, [[6, 16]]]];
}

function drawMarker(pen, marker) {
  const pixel = projector()(marker.at);
  if (isSelected(marker)) dot(pen, pixel, 12, "#ffffff88", ACCENT);
  dot(pen, pixel, marker.list === "mounting_points" ? 3 : 5.5, "#fff", INK);
  return marker.list === "mounting_points"
    ? []
    : [[marker.list === "risers" ? "Riser" : "Equipment room", pixel, NAME_OFFSETS]];
}

function drawSketch(pen) {
  const points = [...state.sketch, ...(state.cursor ? [state.cursor] : [])];
  const [first, last] = [points[0], points.at(-1)];
  const boxed = state.sketch.length && ["select", "window"].includes(state.tool);
  const line = boxed ? [first, [first[0], last[1]], last, [last[0], first[1]], first] : points;
  stroke(pen, pathOf([line]), "#fff", 4);
  stroke(pen, pathOf([line]), ACCENT, 2);
  if (!boxed) points.forEach((point) => dot(pen, projector()(point), 4, ACCENT));
  if (["wall", "align", "path"].includes(state.tool) && points.length > 1 && state.plan.axis_m) {
    const metres = Math.hypot(...last.map((value, axis) => (value - first[axis]) * state.plan.axis_m[axis]));
    label(pen, `${metres.toFixed(2)} m`, ...projector()(last).map((value) => value + 14));
  }
}

export function drawOverlay() {
  const pen = context("overlay");
  const areas = areasHere();
  const areaNames = areas.flatMap((area) =>
    drawArea(pen, area).filter(() => isSelected(area) || areas.length <= MOST_AREAS_NAMED),
  );
  if (state.selected?.room)
    Object.assign(pen, { fillStyle: "#0b63c544" }).fill(pathOf([state.selected.room.polygon], true), "evenodd");
  if (state.selected?.walls) stroke(pen, pathOf(state.selected.walls.map(endsOf)), "#2b8cffcc", 7);
  if (state.preview) stroke(pen, pathOf(state.preview), INK, 2);
  const markerNames = markersHere().flatMap((marker) => drawMarker(pen, marker));
  if (state.probe?.from) {
    stroke(pen, pathOf([[state.probe.from, state.probe.point]]), INK, 1.2);
    state.probe.walls.forEach(({ x, y }) => dot(pen, projector()([x, y]), 3.5, "#ff5a36"));
  }
  drawSurvey(pen);
  const all = devices();
  const looped = new Set(state.map?.bad_loops.flatMap(({ names }) => names));
  drawLinks(pen, all);
  const here = all.filter(({ level }) => level === state.level);
  const elsewhere = all.filter(
    ({ list, level }) =>
      level !== state.level && (list === "donors" || (list !== "network" && all.length <= MOST_GHOSTS)),
  );
  [...elsewhere, ...here].forEach((device) => drawDevice(pen, device, looped));
  drawNames(
    pen,
    [...deviceNames(here), ...markerNames, ...areaNames],
    here.map(({ entry }) => projector()([entry.x, entry.y])),
  );
  for (const { pixel, isFaint } of handles())
    dot(pen, pixel, isFaint ? 3.5 : 5.5, isFaint ? "#fff" : ACCENT, isFaint ? ACCENT : "#fff");
  drawSketch(pen);
}
