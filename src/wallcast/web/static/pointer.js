// What the pointer does on the plan: clicks go to the tool, and drags move what is under them.

import { notify } from "./banners.js";
import { changeByRules } from "./changes.js";
import { byId } from "./dom.js";
import { endsOf } from "./draw/pen.js";
import { layCables, rounded } from "./edits.js";
import { handles, live } from "./handles.js";
import { distance, nearest, snapped, thingAt, wallEndAt } from "./pick.js";
import { crop } from "./sheet.js";
import {
  choose,
  commit,
  devices,
  drawingAt,
  emit,
  floor,
  isAtOneSpot,
  isSelected,
  neighbour,
  radiosOf,
  state,
} from "./state.js";
import { CLICK_SLACK, TOOLS, setTool } from "./tools.js";
import { pan, projector, toDrawing, zoomAt } from "./view.js";

const HANDLE_REACH = 9; // pixels
const canvas = byId("overlay");

// A device that a handle lies over wins, or it could not be dragged.
function handleAt(pixel) {
  const { device } = thingAt(pixel);
  const reach = device ? distance(projector()([device.entry.x, device.entry.y]), pixel) - 2 : HANDLE_REACH;
  return nearest(handles(), (handle) => distance(handle.pixel, pixel), Math.min(reach, HANDLE_REACH));
}

// All that is dragged with a device: a unit's other radios, or the parts that stand with an amplifier or an antenna.
export const standingWith = (device) =>
  device.list === "network"
    ? devices().filter((one) => one.list === "network" && isAtOneSpot(one, device))
    : radiosOf(device);

// Each click on a spot takes the next of the devices there.
function nextAt(device) {
  const together = devices().filter((one) => isAtOneSpot(one, device));
  return together.some(isSelected) ? together[(together.findIndex(isSelected) + 1) % together.length] : device;
}

// A click on bare floor first lets go of what is selected.
function clickSelect(pixel, event) {
  const { device, marker, cable, wall, area, room } = thingAt(pixel);
  const others = (event.shiftKey && state.selected?.walls) || [];
  if (device) choose(nextAt(device));
  else if (marker ?? cable) choose(marker ?? cable);
  else if (wall) choose({ walls: others.includes(wall) ? others.filter((one) => one !== wall) : [...others, wall] });
  else if (area && !isSelected(area)) choose(area);
  else
    choose(
      room && (area || !state.selected || (state.selected.room && state.selected.room !== room)) ? { room } : null,
    );
}

function boxDrag(start) {
  const end = () => {
    const [[x0, x1], [y0, y1]] = [0, 1].map((axis) =>
      [state.sketch[0][axis], state.cursor[axis]].sort((a, b) => a - b),
    );
    const inBox = ([x, y]) => x0 <= x && x <= x1 && y0 <= y && y <= y1;
    const isCrop = state.tool === "window";
    setTool("select");
    if (isCrop) crop([x0, y0, x1, y1]);
    else choose({ walls: (floor()?.walls ?? []).filter((wall) => endsOf(wall).every(inBox)) });
  };
  return { move: (pixel) => Object.assign(state, { sketch: [toDrawing(start)], cursor: toDrawing(pixel) }), end };
}

function deviceDrag(device, start) {
  const held = projector()([device.entry.x, device.entry.y]).map((value, axis) => value - start[axis]);
  const together = standingWith(device);
  const move = (pixel, event) => {
    if (!together.some(isSelected)) choose(device);
    const [x, y] = rounded(toDrawing(pixel.map((value, axis) => value + held[axis])));
    together.forEach(({ entry }) => Object.assign(entry, { x, y }));
    live(event);
  };
  const end = () => {
    commit();
    layCables(together);
  };
  return { move, end };
}

function markerDrag(marker) {
  const move = (pixel) => {
    if (!isSelected(marker)) choose(marker);
    marker.move(rounded(toDrawing(pixel)));
  };
  return { move, end: commit };
}

// From a corner of this floor to a corner of its neighbour.
function floorDrag(startPixel, pressed) {
  const at = (pixel, event, { walls }) => (!event.altKey && wallEndAt(pixel, walls)) || toDrawing(pixel);
  const start = at(startPixel, pressed, floor());
  const move = (pixel, event) => {
    const end = at(pixel, event, neighbour());
    const shifted = (point) => point.map((value, axis) => value + end[axis] - start[axis]);
    Object.assign(state, {
      sketch: [start],
      cursor: end,
      preview: floor().walls.map((wall) => endsOf(wall).map(shifted)),
    });
  };
  const end = () => {
    changeByRules("move_drawing", { drawing: drawingAt(start), start, end: state.cursor });
    setTool("align");
  };
  return { move, end };
}

function panDrag(start) {
  let last = start;
  const move = (pixel) => {
    pan(pixel[0] - last[0], pixel[1] - last[1]);
    last = pixel;
  };
  return { move, end: () => {} };
}

// What a drag that starts here does as it moves, and as it ends.
function dragFrom(start, event) {
  if (event.button !== 0) return panDrag(start);
  if (state.tool === "window") return boxDrag(start);
  if (state.tool === "align" && floor() && neighbour()) return floorDrag(start, event);
  if (state.tool === "align") notify("There is no other floor to align this one with.");
  if (state.tool !== "select") return panDrag(start);
  const [handle, { device, marker }] = [handleAt(start), thingAt(start)];
  if (handle) return handle.grab(event);
  if (device) return deviceDrag(device, start);
  if (marker) return markerDrag(marker);
  return event.shiftKey ? boxDrag(start) : panDrag(start);
}

function pixelOf(event) {
  const box = canvas.getBoundingClientRect();
  return [event.clientX - box.left, event.clientY - box.top];
}

const pointOf = (event) =>
  TOOLS[state.tool].snaps && !event.altKey ? snapped(pixelOf(event)) : toDrawing(pixelOf(event));

function hover(pixel) {
  const { device, marker, cable, wall } = thingAt(pixel);
  const canBeDragged = handleAt(pixel) ?? device ?? marker;
  canvas.style.cursor = canBeDragged ? "grab" : (cable ?? wall) ? "pointer" : "";
  emit("hover", canBeDragged ? null : pixel);
}

export function listen() {
  let drag = null;
  canvas.onpointerdown = (event) => {
    if (!state.plan) return;
    document.activeElement.blur(); // commits a half-typed value before the panel is redrawn
    canvas.setPointerCapture(event.pointerId);
    drag = { start: pixelOf(event), moved: false, ...dragFrom(pixelOf(event), event) };
    emit("hover", null);
  };
  const dragTo = (event) => {
    const pixel = pixelOf(event);
    if (!drag || !(drag.moved ||= distance(pixel, drag.start) > CLICK_SLACK)) return false;
    if (pixel.join() !== drag.last?.join()) drag.move((drag.last = pixel), event);
    return true;
  };
  // Where a browser has this event, it comes at once, and "pointermove" only with the next frame.
  canvas.addEventListener("pointerrawupdate", (event) => state.isMoving && dragTo(event));
  canvas.onpointermove = (event) => {
    if (!state.plan) return;
    const pixel = pixelOf(event);
    if (dragTo(event)) return emit("overlay");
    if (TOOLS[state.tool].snaps || state.from) state.cursor = pointOf(event);
    else if (!drag && state.tool === "select") hover(pixel);
    emit("overlay");
  };
  canvas.onpointerup = canvas.onpointercancel = (event) => {
    const pixel = pixelOf(event);
    if (drag?.moved) drag.end();
    else if (drag && event.type === "pointerup" && event.button === 0) {
      if (state.tool !== "select") TOOLS[state.tool].click?.(pointOf(event), pixel, event);
      else if (!handleAt(pixel)) clickSelect(pixel, event);
    }
    drag = null;
    emit("overlay");
  };
  canvas.ondblclick = (event) => (handleAt(pixelOf(event))?.remove || (() => {}))();
  canvas.oncontextmenu = (event) => event.preventDefault();
  canvas.onpointerleave = () => emit("hover", null);
  const zoom = (event) => {
    event.preventDefault();
    zoomAt(pixelOf(event), Math.exp(-event.deltaY * (event.deltaMode ? 0.05 : event.ctrlKey ? 0.01 : 0.0015)));
  };
  canvas.addEventListener("wheel", zoom, { passive: false });
}
