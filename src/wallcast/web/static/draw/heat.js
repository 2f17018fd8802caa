// Paints the two lowest canvases: the client's picture, and the map over it.

import { floor, state } from "../state.js";
import { size } from "../view.js";
import { context, drawImage, pathOf } from "./pen.js";

const STRIPE_SHARE = 0.45; // of white, in the stripes over a hole

export function heatImage({ image, cells }) {
  const [width, height] = image.size;
  const data = new ImageData(width, height);
  const pixels = new Uint32Array(data.data.buffer);
  const paled = (share) => image.colours.map((rgb) => rgb.reduce((sum, c, i) => sum | ((c + (255 - c) * share) << (8 * i)), 255 << 24));
  const [plain, stripe] = [0, STRIPE_SHARE].map(paled);
  for (let row = 0, i = 0; row < height; row += 1) {
    for (let column = 0; column < width; column += 1, i += 1) {
      const colours = cells[i] < 128 || (row + column) % 4 ? plain : stripe;
      pixels[(height - 1 - row) * width + column] = colours[cells[i] & 127];
    }
  }
  const canvas = new OffscreenCanvas(width, height);
  canvas.getContext("2d").putImageData(data, 0, 0);
  return canvas;
}

export function drawPaper() {
  const pen = context("paper");
  pen.imageSmoothingQuality = "high"; // or a shrunken scan loses its thin lines
  if (state.backdrop) drawImage(pen, state.backdrop.image, state.backdrop.box);
}

export function drawHeat() {
  const pen = context("heat");
  if (!floor()) return;
  const image = state.map?.level === state.level && state.map.image;
  pen.clip(pathOf(image?.area || floor().area, true), "evenodd"); // more than the floor, if a zone lies beside it
  Object.assign(pen, { globalAlpha: state.backdrop ? 0.7 : 1, fillStyle: "#fff6d8", imageSmoothingEnabled: false });
  if (image) return drawImage(pen, state.map.picture, image.box);
  pen.globalAlpha = 0.5;
  pen.fillRect(0, 0, ...size());
}
