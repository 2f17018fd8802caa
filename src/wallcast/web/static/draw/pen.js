// What every layer of the plan is drawn with.

import { byId } from "../dom.js";
import { projector, size } from "../view.js";

export const INK = "#1c2430";
export const ACCENT = "#0b63c5";
export const LINK = "#e6007e"; // cables, amplifiers and what is in doubt
export const FONT = "600 12px system-ui";

export function context(id) {
  const canvas = byId(id);
  const [width, height] = size().map((length) => Math.round(length * devicePixelRatio));
  if (canvas.width !== width || canvas.height !== height) Object.assign(canvas, { width, height });
  const pen = canvas.getContext("2d");
  pen.reset();
  pen.scale(devicePixelRatio, devicePixelRatio);
  pen.lineCap = pen.lineJoin = "round";
  return pen;
}

export function pathOf(lines, closed = false) {
  const path = new Path2D();
  const project = projector();
  for (const points of lines) {
    points.forEach((point, i) => path[i ? "lineTo" : "moveTo"](...project(point)));
    if (closed) path.closePath();
  }
  return path;
}

export function stroke(pen, path, strokeStyle, lineWidth, dashes = []) {
  Object.assign(pen, { strokeStyle, lineWidth }).setLineDash(dashes);
  pen.stroke(path);
}

export function label(pen, text, x, y, font = FONT, fillStyle = INK) {
  Object.assign(pen, { font, strokeStyle: "#fff", lineWidth: 3, fillStyle }).setLineDash([]);
  pen.strokeText(text, x, y);
  pen.fillText(text, x, y);
}

export function circle([x, y], radius) {
  const path = new Path2D();
  path.arc(x, y, radius, 0, 2 * Math.PI);
  return path;
}

export function dot(pen, pixel, radius, fillStyle, rim = "#fff") {
  const path = circle(pixel, radius);
  Object.assign(pen, { fillStyle }).fill(path);
  stroke(pen, path, rim, 1.5);
}

export function drawImage(pen, image, [x0, y0, x1, y1]) {
  const [[left, top], [right, bottom]] = [
    [x0, y1],
    [x1, y0],
  ].map(projector());
  pen.drawImage(image, left, top, right - left, bottom - top);
}

export const endsOf = ({ line }) => [line.slice(0, 2), line.slice(2)];
