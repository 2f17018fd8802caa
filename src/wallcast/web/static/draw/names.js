// Writes the names of devices, areas and rooms so that none covers another. Zooming in shows those that are left out.

import { floor, state } from "../state.js";
import { mapping, pixelsPerMetre, projector, size } from "../view.js";
import { FONT, label } from "./pen.js";

const [ROOM_FONT, ROOM_INK] = ["11px system-ui", "#46505f"];
const LINE = 13; // pixels from one line of text to the next
const MARK_REACH = 9; // pixels on each side of a device
let laidOut = {}; // the rooms' names, and the floor and the view that they are for

// A name in as few lines as fit a width, or nothing if one of its words does not.
function wrapped(pen, name, width) {
  const lines = [];
  for (const word of name.split(/\s+/)) {
    if (pen.measureText(word).width > width) return null;
    if (lines.length && pen.measureText(`${lines.at(-1)} ${word}`).width <= width) lines.push(`${lines.pop()} ${word}`);
    else lines.push(word);
  }
  return lines;
}

// The lines of each room's name, as { text, left, right, y }, if it fits in its room. A picture has its own names.
function roomNames(pen) {
  if (!floor() || state.backdrop) return [];
  if (laidOut.floor === floor() && laidOut.view === mapping().join()) return laidOut.names;
  pen.font = ROOM_FONT;
  const names = floor().rooms.flatMap(({ name, at, radius_m }) => {
    const [[x, y], room] = [projector()(at), 2 * radius_m * pixelsPerMetre()];
    const isInView = x > 0 && y > 0 && x < size()[0] && y < size()[1];
    const lines = name && isInView && room > LINE && wrapped(pen, name, room);
    if (!lines || lines.length * LINE > room) return [];
    const placed = (text, i) => {
      const half = pen.measureText(text).width / 2;
      return { text, left: x - half, right: x + half, y: y + 4 + (i - (lines.length - 1) / 2) * LINE };
    };
    return [lines.map(placed)];
  });
  laidOut = { floor: floor(), view: mapping().join(), names };
  return names;
}

// Each of `names` is [text, pixel, offsets to try], and takes the first place that is clear of the others and of the
// devices at `marks`. The rooms' names come last.
export function drawNames(pen, names, marks) {
  const taken = marks.map(([x, y]) => ({ left: x - MARK_REACH, right: x + MARK_REACH, y: y + 4 }));
  const isFree = ({ left, right, y }) =>
    !taken.some((one) => left < one.right && one.left < right && Math.abs(y - one.y) < LINE);
  pen.font = FONT;
  for (const [text, [x, y], offsets] of names) {
    const width = pen.measureText(text).width;
    const place = ([dx, dy]) => ({
      left: x + dx - (dx < 0 ? width : 0),
      right: x + dx + (dx < 0 ? 0 : width),
      y: y + dy,
    });
    const free = offsets.map(place).find(isFree);
    if (!free) continue;
    taken.push(free);
    label(pen, text, free.left, free.y);
  }
  for (const lines of roomNames(pen).filter((own) => own.every(isFree))) {
    lines.forEach(({ text, left, y }) => label(pen, text, left, y, ROOM_FONT, ROOM_INK));
  }
}
