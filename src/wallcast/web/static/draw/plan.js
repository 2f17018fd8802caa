// Paints the canvas of what was read: the drawing itself, the walls and the places in doubt.

import { capitalised } from "../dom.js";
import { floor, neighbour, state } from "../state.js";
import { mapping, pixelsPerMetre, projector, size } from "../view.js";
import { shownImage } from "./heat.js";
import { INK, LINK, circle, context, drawImage, endsOf, label, pathOf, stroke } from "./pen.js";

export const NEIGHBOUR = "#0b63c5";
const GROUND = "#f5f6f8";
const [MAP_SHARE, TINT_SHARE] = [0.7, 0.45]; // against a picture: of the map, and of the tint of a floor that has none
const OTHERS = ["#7a1500", "#c2008a", "#6b4f00", "#5b2c83", "#00695c", "#1a47b8", "#8a8a00"];

// [label, colour, width, dashes]
export function wallStyle({ material, kind, height_m }) {
  if (kind !== "wall") return kind === "door" ? ["Door", "#e2690c", 2, []] : ["Window", "#1e9be0", 2.2, []];
  const isLow = height_m && height_m < state.choices.full_height_m;
  const name = `${isLow ? "Low " : ""}${material.replaceAll("-", " ")}${/wall/i.test(material) ? "" : " wall"}`;
  const other = () => OTHERS[state.plan.otherMaterials.indexOf(material) % OTHERS.length];
  const [colour, width] = material === "light" ? ["#35465e", 1.3] : [material === "regular" ? "#000" : other(), 2.8];
  return [capitalised(name), colour, width, isLow ? [5, 4] : []];
}

function sourcePath(lines) {
  const [a, , c] = mapping();
  const [b, d] = projector()(state.source.origin);
  const [width, height] = size();
  const path = new Path2D();
  for (let i = 0; i < lines.length; i += 4) {
    const [x0, y0, x1, y1] = [a * lines[i] + b, c * lines[i + 1] + d, a * lines[i + 2] + b, c * lines[i + 3] + d];
    const beyond =
      Math.max(x0, x1) < 0 || Math.min(x0, x1) > width || Math.max(y0, y1) < 0 || Math.min(y0, y1) > height;
    if (beyond || Math.abs(x1 - x0) + Math.abs(y1 - y0) < 0.3) continue;
    path.moveTo(x0, y0);
    path.lineTo(x1, y1);
  }
  return path;
}

function drawScaleBar(pen) {
  const most = 130 / pixelsPerMetre();
  const metres = [5, 2, 1].map((step) => step * 10 ** Math.floor(Math.log10(most))).find((length) => length <= most);
  const [right, y] = [size()[0] - 16, size()[1] - 56];
  const left = right - metres * pixelsPerMetre();
  stroke(pen, new Path2D(`M${left} ${y - 4}v4H${right}v-4`), INK, 1.3);
  label(pen, `${Number(metres.toPrecision(1))} m`, left + 6, y - 6);
}

export const showsNeighbour = () => Boolean(neighbour()) && (state.tool === "align" || state.tab === "floors");

// The ground round the floor and the client's picture, with a window onto the map below.
function drawPaper(pen) {
  Object.assign(pen, { fillStyle: GROUND, imageSmoothingQuality: "high" }); // or a shrunken scan loses its thin lines
  pen.fillRect(0, 0, ...size());
  if (state.backdrop) drawImage(pen, state.backdrop.image, state.backdrop.box);
  if (!floor()) return;
  const image = shownImage();
  const globalAlpha = !state.backdrop ? 1 : image ? MAP_SHARE : TINT_SHARE;
  Object.assign(pen, { globalCompositeOperation: "destination-out", globalAlpha });
  pen.fill(pathOf(image?.area || floor().area, true), "evenodd"); // more than the floor, if a zone lies beside it
  Object.assign(pen, { globalCompositeOperation: "source-over", globalAlpha: 1 });
}

export function drawPlan() {
  const pen = context("plan");
  drawPaper(pen);
  for (const { name, lines } of state.source?.layers ?? []) {
    const lit = name === state.litLayer;
    stroke(pen, sourcePath(lines), lit ? LINK : floor() ? "#6b748466" : "#5d6878", lit ? 2 : 0.8);
  }
  if (!floor()) return;
  if (showsNeighbour()) stroke(pen, pathOf(neighbour().walls.map(endsOf)), `${NEIGHBOUR}99`, 5);
  stroke(pen, pathOf(floor().attenuation.flat(), true), "#a9773f", 1.5);
  stroke(pen, pathOf(floor().openings, true), "#7a8494", 1.5, [2, 4]);
  for (const walls of Map.groupBy(floor().walls, (wall) => wallStyle(wall)[0]).values()) {
    stroke(pen, pathOf(walls.map(endsOf)), ...wallStyle(walls[0]).slice(1));
  }
  state.plan.doubts.forEach(({ level, at, radius_m }, place) => {
    if (level === state.level)
      stroke(pen, circle(projector()(at), radius_m * pixelsPerMetre()), LINK, place === state.doubt ? 5 : 2.5);
  });
  drawScaleBar(pen);
}
