// Paints three stacked canvases: the map, the plan, and what moves under the pointer.

import { byId } from "./dom.js";
import { azimuth, devices, floor, hasPattern, ringsOf, state, worked, zonesHere } from "./state.js";
import { mapping, pixelsPerMetre, projector, size } from "./view.js";

export const DOUBT = "#e6007e";
const INK = "#1c2430";
const ACCENT = "#0b63c5";
const LINK = "#e6007e";
const FONT = "600 12px system-ui";
const HANDLE = 38; // pixels from a transmitter to the knob that turns it
const MOST_ZONES_NAMED = 20; // more would hide the map
const OTHERS = ["#7a1500", "#c2008a", "#6b4f00", "#5b2c83"];

function context(id) {
  const canvas = byId(id);
  const [width, height] = size().map((length) => Math.round(length * devicePixelRatio));
  if (canvas.width !== width || canvas.height !== height) Object.assign(canvas, { width, height });
  const pen = canvas.getContext("2d");
  pen.reset();
  pen.scale(devicePixelRatio, devicePixelRatio);
  pen.lineCap = pen.lineJoin = "round";
  return pen;
}

function pathOf(lines, closed = false) {
  const path = new Path2D();
  const project = projector();
  for (const points of lines) {
    points.forEach((point, i) => path[i ? "lineTo" : "moveTo"](...project(point)));
    if (closed) path.closePath();
  }
  return path;
}

function stroke(pen, path, strokeStyle, lineWidth, dashes = []) {
  Object.assign(pen, { strokeStyle, lineWidth }).setLineDash(dashes);
  pen.stroke(path);
}

function label(pen, text, x, y) {
  Object.assign(pen, { font: FONT, strokeStyle: "#fff", lineWidth: 3, fillStyle: INK }).setLineDash([]);
  pen.strokeText(text, x, y);
  pen.fillText(text, x, y);
}

// Of names that would overlap, only the first is written. Zooming in shows the others.
function labelsApart(pen, names) {
  const taken = [];
  pen.font = FONT;
  for (const [text, x, y] of names) {
    const right = x + pen.measureText(text).width;
    if (taken.some(([x0, x1, y0]) => x < x1 && x0 < right && Math.abs(y - y0) < 12)) continue;
    taken.push([x, right, y]);
    label(pen, text, x, y);
  }
}

function dot(pen, [x, y], radius, fillStyle, rim = "#fff") {
  const path = new Path2D();
  path.arc(x, y, radius, 0, 2 * Math.PI);
  Object.assign(pen, { fillStyle }).fill(path);
  stroke(pen, path, rim, 1.5);
}

function drawImage(pen, image, [x0, y0, x1, y1]) {
  const [[left, top], [right, bottom]] = [[x0, y1], [x1, y0]].map(projector());
  pen.drawImage(image, left, top, right - left, bottom - top);
}

// A hole is paler, and striped.
export function heatImage({ image, cells }) {
  const [width, height] = image.size;
  const data = new ImageData(width, height);
  const pixels = new Uint32Array(data.data.buffer);
  const paled = (share) => image.colours.map((rgb) => rgb.reduce((sum, c, i) => sum | ((c + (255 - c) * share) << (8 * i)), 255 << 24));
  const [plain, pale, stripe] = [0, 0.35, 0.6].map(paled);
  for (let row = 0, i = 0; row < height; row += 1) {
    for (let column = 0; column < width; column += 1, i += 1) {
      const colours = cells[i] < 128 ? plain : (row + column) % 4 ? pale : stripe;
      pixels[(height - 1 - row) * width + column] = colours[cells[i] & 127];
    }
  }
  const canvas = new OffscreenCanvas(width, height);
  canvas.getContext("2d").putImageData(data, 0, 0);
  return canvas;
}

export function drawHeat() {
  const pen = context("heat");
  pen.imageSmoothingQuality = "high"; // or a shrunken scan loses its thin lines
  if (state.backdrop) drawImage(pen, state.backdrop.image, state.backdrop.box);
  if (!floor()) return;
  const mapped = state.map?.level === state.level && state.map.image?.area; // more than the floor, if a zone lies beside it
  pen.clip(pathOf(mapped || floor().area, true), "evenodd");
  Object.assign(pen, { globalAlpha: state.backdrop ? 0.6 : 1, fillStyle: "#fffdf4", imageSmoothingEnabled: false });
  if (state.map?.picture && state.map.level === state.level) drawImage(pen, state.map.picture, state.map.image.box);
  else if (!state.backdrop) pen.fillRect(0, 0, ...size());
}

// [label, colour, width, dashes]
export function wallStyle({ material, kind, height_m }) {
  if (kind !== "wall") return kind === "door" ? ["Door", "#e2690c", 2, []] : ["Window", "#8fd9ff", 2.2, []];
  const name = `${height_m ? "Low " : ""}${material}${/wall/i.test(material) ? "" : " wall"}`;
  const other = OTHERS[state.plan.materials.indexOf(material) % OTHERS.length];
  const [colour, width] = { light: ["#35465e", 1.3], regular: ["#000", 2.8] }[material] ?? [other, 2.8];
  return [name[0].toUpperCase() + name.slice(1), colour, width, height_m ? [5, 4] : []];
}

export const endsOf = ({ line }) => [line.slice(0, 2), line.slice(2)];

function sourcePath(lines) {
  const [a, , c] = mapping();
  const [b, d] = projector()(state.source.origin);
  const [width, height] = size();
  const path = new Path2D();
  for (let i = 0; i < lines.length; i += 4) {
    const [x0, y0, x1, y1] = [a * lines[i] + b, c * lines[i + 1] + d, a * lines[i + 2] + b, c * lines[i + 3] + d];
    const beyond = Math.max(x0, x1) < 0 || Math.min(x0, x1) > width || Math.max(y0, y1) < 0 || Math.min(y0, y1) > height;
    if (beyond || Math.abs(x1 - x0) + Math.abs(y1 - y0) < 0.3) continue;
    path.moveTo(x0, y0);
    path.lineTo(x1, y1);
  }
  return path;
}

export function drawPlan() {
  const pen = context("plan");
  for (const { name, lines } of state.source?.layers ?? []) {
    const lit = name === state.litLayer;
    stroke(pen, sourcePath(lines), lit ? LINK : floor() ? "#6b748466" : "#5d6878", lit ? 2 : 0.8);
  }
  if (floor()) stroke(pen, pathOf(floor().attenuation.flat(), true), "#a9773f", 1.5);
  if (floor()) stroke(pen, pathOf(floor().openings, true), "#7a8494", 1.5, [2, 4]);
  for (const walls of Map.groupBy(floor()?.walls ?? [], (wall) => wallStyle(wall)[0]).values()) {
    stroke(pen, pathOf(walls.map(endsOf)), ...wallStyle(walls[0]).slice(1));
  }
  for (const { at, radius_m } of floor()?.doubts ?? []) {
    const ring = new Path2D();
    ring.arc(...projector()(at), radius_m * pixelsPerMetre(), 0, 2 * Math.PI);
    stroke(pen, ring, DOUBT, 2.5);
  }
  for (const { number, at, taken_for } of state.plan?.stacked ? [] : (state.plan?.parts ?? [])) {
    label(pen, `Part ${number}${taken_for ? `: ${taken_for}` : ""}`, ...projector()(at));
  }
  if (pixelsPerMetre()) drawScaleBar(pen);
}

function drawScaleBar(pen) {
  const most = 130 / pixelsPerMetre();
  const metres = [5, 2, 1].map((step) => step * 10 ** Math.floor(Math.log10(most))).find((length) => length <= most);
  const [right, y] = [size()[0] - 16, size()[1] - 44];
  const left = right - metres * pixelsPerMetre();
  stroke(pen, new Path2D(`M${left} ${y - 4}v4H${right}v-4`), INK, 1.3);
  label(pen, `${Number(metres.toPrecision(1))} m`, left + 6, y - 6);
}

export function knobOf(entry) {
  const [x, y] = projector()([entry.x, entry.y]);
  const angle = (azimuth(entry) * Math.PI) / 180;
  return [x + HANDLE * Math.sin(angle), y - HANDLE * Math.cos(angle)];
}

const PART_SHAPES = { amplifier: "m-7 -7h14v14h-14z", antenna: "m-7 0a7 7 0 1 0 14 0a7 7 0 1 0 -14 0" };

function drawCables(pen, all) {
  for (const { entry, level } of all.filter((device) => device.list === "network")) {
    const parent = all.find((device) => device.entry.name === entry.parent);
    const route = parent ? [[parent.entry.x, parent.entry.y, parent.level], ...(entry.route ?? []), [entry.x, entry.y, level]] : [];
    const legs = route.slice(1).map((end, i) => [route[i], end]);
    const path = pathOf(legs.filter(([start]) => start[2] === state.level));
    stroke(pen, path, "#fff", 3.6);
    stroke(pen, path, LINK, 1.8);
  }
}

function drawDevice(pen, { list, index, entry, level }, names) {
  const [x, y] = projector()([entry.x, entry.y]);
  const here = level === state.level;
  const chosen = state.selected?.list === list && state.selected.index === index;
  pen.globalAlpha = here ? 1 : 0.35;
  if (list === "transmitters" && hasPattern(entry)) {
    stroke(pen, new Path2D(`M${x} ${y}L${knobOf(entry).join(" ")}`), chosen ? ACCENT : INK, 1.6);
    dot(pen, knobOf(entry), chosen ? 5.5 : 2.5, chosen ? ACCENT : INK);
  }
  if (chosen) dot(pen, [x, y], 15, "#ffffff88", ACCENT);
  const shape = { transmitters: "m0 -10l9 16h-18z", donors: "m0 10l9 -16h-18z", repeaters: "m0 -9l8 9l-8 9l-8 -9z" }[list] ?? PART_SHAPES[entry.part];
  if (!shape) return dot(pen, [x, y], 3.5, "#fff", INK); // a splitter or a coupler
  const amplified = list === "repeaters" || list === "network";
  const path = new Path2D(`M${x} ${y}${shape}`);
  const off = worked(entry).power_dbm === null;
  Object.assign(pen, { fillStyle: !amplified ? "#fff" : off ? "#8a93a0" : LINK }).fill(path);
  stroke(pen, path, amplified ? "#fff" : INK, 1.8);
  const name = chosen || list !== "transmitters" ? entry.name : (worked(entry).unit ?? entry.name);
  if (here) names[chosen ? "unshift" : "push"]([name + (off ? " (off)" : ""), x + 14, y - 10]);
  pen.globalAlpha = 1;
}

function drawZone(pen, { index, entry }, names) {
  const rings = ringsOf({ index, entry });
  if (!rings.length) return;
  const path = pathOf(rings, true);
  const chosen = state.selected?.list === "zones" && state.selected.index === index;
  if (entry.ignore || entry.cover || entry.coverage_percent !== undefined || entry.target_dbm !== undefined) {
    // It wins over the earlier zones, so their veils must not hide its holes.
    Object.assign(pen, { globalCompositeOperation: "destination-out", fillStyle: "#000" }).fill(path);
    pen.globalCompositeOperation = "source-over";
  }
  Object.assign(pen, { fillStyle: entry.ignore ? "#e4e4e4dd" : entry.no_units ? "#b0002030" : entry.cover ? "#0000" : "#00d0ff28" }).fill(path);
  stroke(pen, path, chosen ? ACCENT : entry.no_units ? "#b00020" : "#fff", chosen ? 3 : 1.6, [6, 4]);
  const [x, y] = rings.flat().map(projector()).reduce((best, point) => (point[0] + point[1] < best[0] + best[1] ? point : best));
  if (chosen || zonesHere().length <= MOST_ZONES_NAMED) names.push([entry.name, x + 6, y + 16]);
}

function drawSketch(pen) {
  const points = [...state.sketch, ...(state.cursor ? [state.cursor] : [])];
  const [first, last] = [points[0], points.at(-1)];
  const boxed = state.sketch.length && ["select", "window"].includes(state.tool);
  const line = boxed ? [first, [first[0], last[1]], last, [last[0], first[1]], first] : points;
  stroke(pen, pathOf([line]), "#fff", 4);
  stroke(pen, pathOf([line]), ACCENT, 2);
  if (!boxed) points.forEach((point) => dot(pen, projector()(point), 4, ACCENT));
  if (state.tool === "wall" && points.length > 1 && state.plan.axis_m) {
    const metres = Math.hypot(...last.map((value, axis) => (value - first[axis]) * state.plan.axis_m[axis]));
    label(pen, `${metres.toFixed(2)} m`, ...projector()(last).map((value) => value + 14));
  }
}

export function drawOverlay() {
  const pen = context("overlay");
  const [deviceNames, zoneNames] = [[], []];
  zonesHere().forEach((zone) => drawZone(pen, zone, zoneNames));
  if (state.selected?.walls) stroke(pen, pathOf(state.selected.walls.map(endsOf)), "#2b8cffcc", 7);
  for (const point of state.settings.mounting_points) {
    if ((point.level ?? state.plan?.ground) === state.level) dot(pen, projector()([point.x, point.y]), 3, "#fff", INK);
  }
  if (state.probe) {
    stroke(pen, pathOf([[state.probe.from, state.probe.point]]), "#fff", 1.4);
    state.probe.walls.forEach(({ x, y }) => dot(pen, projector()([x, y]), 3.5, "#ff5a36"));
  }
  const all = devices();
  for (const { entry, level } of all.filter((device) => device.list === "repeaters")) {
    const donor = all.find((device) => device.entry.name === entry.donor)?.entry;
    if (donor && level === state.level) stroke(pen, pathOf([[[donor.x, donor.y], [entry.x, entry.y]]]), LINK, 1.8, [7, 5]);
  }
  drawCables(pen, all);
  all.filter(({ list, level }) => list !== "network" || level === state.level).forEach((device) => drawDevice(pen, device, deviceNames));
  labelsApart(pen, [...deviceNames, ...zoneNames]);
  drawSketch(pen);
}
