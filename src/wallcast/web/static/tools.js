// What the pointer does on the plan, tool by tool.

import { ask } from "./api.js";
import { askLength } from "./dialogs.js";
import { byId } from "./dom.js";
import { endsOf } from "./draw.js";
import { addDevice, addWall, addZone, rounded, setSetting } from "./edits.js";
import { distance, snapped, thingAt } from "./pick.js";
import { choose, commit, emit, floor, radiosOf, selectedEntry, state } from "./state.js";
import { pan, projector, toDrawing, zoomAt } from "./view.js";

const CLICK_SLACK = 4; // pixels that a click may wander
const canvas = byId("overlay");
let before; // the entry that was selected when the pointer went down
export const pen = { value: "regular" }; // what is drawn: a wall's material, or ":door" or ":window"

async function addRepeater(point) {
  const probe = await ask("POST", "probe", { settings: state.settings, level: state.level, band: state.map?.band, point }).catch(() => null);
  const donor = probe?.server ?? state.settings.donors[0]?.name ?? state.settings.transmitters[0]?.name;
  if (donor) addDevice("repeaters", point, { donor });
  else emit("notice", "A repeater needs a source. Add a transmitter first.");
}

// Each click on a unit takes the next of its radios.
function nextRadio(device) {
  const radios = radiosOf(device);
  return radios[(radios.findIndex(({ entry }) => entry === before) + 1) % radios.length];
}

function clickSelect(pixel, event) {
  const { device, wall, zone } = thingAt(pixel);
  const others = (event.shiftKey && state.selected?.walls) || [];
  if (wall) choose({ walls: others.includes(wall) ? others.filter((one) => one !== wall) : [...others, wall] });
  else choose((device && nextRadio(device)) ?? zone ?? null);
}

const isAt = (point, other) => other && distance(projector()(point), projector()(other)) < CLICK_SLACK;

function clickWall(point) {
  const last = state.sketch[0];
  state.sketch = isAt(point, last) ? [] : [point];
  if (last && state.sketch.length) addWall(last, point, pen.value);
}

function clickZone(point) {
  if (isAt(point, state.sketch[0]) || isAt(point, state.sketch.at(-1))) finishSketch();
  else state.sketch.push(point);
}

function clickScale(point) {
  if (!isAt(point, state.sketch[0])) state.sketch.push(point);
  if (state.sketch.length < 2) return;
  askLength(distance(...state.sketch));
  setTool("select");
}

export function finishSketch() {
  if (state.tool === "zone" && state.sketch.length > 2) {
    addZone(state.sketch);
    setTool("select");
  }
  state.sketch = [];
  emit("overlay");
}

const once = (add) => (point) => {
  add(point);
  setTool("select");
};

export const TOOLS = {
  select: { title: "Select", key: "v", icon: "M6 3l12 9-6 1 3 6-2.5 1-3-6L6 18z", hint: "Drag a device, or the plan. Shift+drag selects walls." },
  transmitter: {
    title: "Transmitter", key: "t", icon: "M12 4l8 15H4z", hint: "Click where it stands.",
    click: once((point) => addDevice("transmitters", point)),
  },
  repeater: { title: "Repeater", key: "r", icon: "M12 3l8 9-8 9-8-9z", hint: "Click where it stands.", click: once(addRepeater) },
  wall: {
    title: "Wall", key: "w", icon: "M4 19V6h9v8h7", snaps: true, click: clickWall,
    hint: "Click each corner. Esc ends the run, and Alt turns snapping off.",
  },
  zone: { title: "Zone", key: "z", icon: "M5 7l9-3 6 7-4 9-11-3z", snaps: true, click: clickZone, hint: "Click each corner, then the first again." },
  scale: {
    title: "Scale", key: "m", icon: "M3 8v8M21 8v8M3 12h18", snaps: true, click: clickScale,
    hint: "Click two points whose distance you know.",
  },
  window: { title: "Crop", key: "c", icon: "M7 3v14h14M3 7h14v14", hint: "Drag a box round the part of the sheet to use." },
};

export function setTool(name) {
  Object.assign(state, { tool: name, sketch: [], cursor: null, probe: null });
  if (name === "wall") state.tab = "drawing";
  canvas.style.cursor = name === "select" ? "" : "crosshair";
  emit("panel");
  emit("overlay");
}

function endBox() {
  const [[x0, x1], [y0, y1]] = [0, 1].map((axis) => [state.sketch[0][axis], state.cursor[axis]].sort((a, b) => a - b));
  const inBox = ([x, y]) => x0 <= x && x <= x1 && y0 <= y && y <= y1;
  if (state.tool === "window") setSetting("window", [x0, y0, x1, y1]);
  else choose({ walls: (floor()?.walls ?? []).filter((wall) => endsOf(wall).every(inBox)) });
  setTool("select");
}

function live(event) {
  state.movedAt ??= event.timeStamp;
  emit("settings");
}

// What a drag that starts here does as it moves, and as it ends.
function dragFrom(start, event) {
  const { knob, device } = state.tool === "select" && event.button === 0 ? thingAt(start) : {};
  if (knob) {
    const move = ([x, y], moved) => {
      const [x0, y0] = projector()([knob.x, knob.y]);
      knob.azimuth_deg = Math.round((Math.atan2(x - x0, y0 - y) * 180) / Math.PI + 360) % 360;
      live(moved);
    };
    return { move, end: commit };
  }
  if (device) {
    const held = projector()([device.entry.x, device.entry.y]).map((value, axis) => value - start[axis]);
    const radios = radiosOf(device);
    choose(device);
    const move = (pixel, moved) => {
      const [x, y] = rounded(toDrawing(pixel.map((value, axis) => value + held[axis])));
      radios.forEach(({ entry }) => Object.assign(entry, { x, y }));
      live(moved);
    };
    return { move, end: commit };
  }
  if (event.button === 0 && (state.tool === "window" || (state.tool === "select" && event.shiftKey))) {
    return { move: (pixel) => Object.assign(state, { sketch: [toDrawing(start)], cursor: toDrawing(pixel) }), end: endBox };
  }
  let last = start;
  const move = (pixel) => {
    pan(pixel[0] - last[0], pixel[1] - last[1]);
    last = pixel;
  };
  return { move, end: () => {} };
}

function pixelOf(event) {
  const box = canvas.getBoundingClientRect();
  return [event.clientX - box.left, event.clientY - box.top];
}

const pointOf = (event) => (TOOLS[state.tool].snaps && !event.altKey ? snapped(pixelOf(event)) : toDrawing(pixelOf(event)));

export function listen() {
  let drag = null;
  canvas.onpointerdown = (event) => {
    document.activeElement.blur(); // commits a half-typed value before the panel is redrawn
    canvas.setPointerCapture(event.pointerId);
    before = selectedEntry();
    drag = { start: pixelOf(event), moved: false, ...dragFrom(pixelOf(event), event) };
    emit("hover", null);
  };
  canvas.onpointermove = (event) => {
    const pixel = pixelOf(event);
    if (drag && (drag.moved ||= distance(pixel, drag.start) > CLICK_SLACK)) drag.move(pixel, event);
    else if (TOOLS[state.tool].snaps) state.cursor = pointOf(event);
    else if (!drag && state.tool === "select") {
      const { knob, device, wall } = thingAt(pixel);
      canvas.style.cursor = knob || device ? "grab" : wall ? "pointer" : "";
      emit("hover", knob || device ? null : pixel);
    }
    emit("overlay");
  };
  canvas.onpointerup = canvas.onpointercancel = (event) => {
    if (drag?.moved) drag.end();
    else if (drag && event.type === "pointerup" && event.button === 0) {
      if (state.tool !== "select") TOOLS[state.tool].click?.(pointOf(event));
      else if (!thingAt(pixelOf(event)).knob) clickSelect(pixelOf(event), event);
    }
    drag = null;
    emit("overlay");
  };
  canvas.onpointerleave = () => emit("hover", null);
  const zoom = (event) => {
    event.preventDefault();
    zoomAt(pixelOf(event), Math.exp(-event.deltaY * (event.deltaMode ? 0.05 : event.ctrlKey ? 0.01 : 0.0015)));
  };
  canvas.addEventListener("wheel", zoom, { passive: false });
}
