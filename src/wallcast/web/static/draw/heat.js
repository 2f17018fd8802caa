// The map: a canvas with a pixel for each cell, which the browser stretches. The plan's canvas hides it beside the floor.
// Stretching and clipping it by hand costs several milliseconds a frame where there is no graphics card.

import { byId } from "../dom.js";
import { state } from "../state.js";
import { projector } from "../view.js";

const STRIPE_SHARE = 0.45; // of white, in the stripes over a hole
const canvas = byId("heat");

export const shownImage = () => (state.map?.level === state.level && state.map.image) || null;

export function placeHeat() {
  const image = shownImage();
  canvas.hidden = !image;
  if (!image) return;
  const [x0, y0, x1, y1] = image.box;
  const [[left, top], [right, bottom]] = [
    [x0, y1],
    [x1, y0],
  ].map(projector());
  canvas.style.transform = `matrix(${(right - left) / canvas.width}, 0, 0, ${(bottom - top) / canvas.height}, ${left}, ${top})`;
}

export function drawHeat() {
  const image = shownImage();
  if (image) {
    const [[width, height], { cells }] = [image.size, state.map];
    const data = new ImageData(width, height);
    const pixels = new Uint32Array(data.data.buffer);
    const paled = (share) =>
      Int32Array.from(image.colours, (rgb) =>
        rgb.reduce((sum, c, i) => sum | ((c + (255 - c) * share) << (8 * i)), 255 << 24),
      );
    const [plain, stripe] = [0, STRIPE_SHARE].map(paled);
    for (let row = 0, i = 0; row < height; row += 1) {
      for (let column = 0; column < width; column += 1, i += 1) {
        const colours = cells[i] < 128 || (row + column) % 4 ? plain : stripe;
        pixels[(height - 1 - row) * width + column] = colours[cells[i] & 127];
      }
    }
    if (canvas.width !== width || canvas.height !== height) Object.assign(canvas, { width, height });
    canvas.getContext("2d").putImageData(data, 0, 0);
  }
  placeHeat();
}
