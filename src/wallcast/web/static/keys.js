// Keyboard shortcuts.

import { closeButton, showDialog } from "./dialogs/frame.js";
import { save } from "./dialogs/saving.js";
import { byId, el } from "./dom.js";
import { showDoubt } from "./doubts.js";
import { deleteSelected, layCables, rounded } from "./edits.js";
import { standingWith } from "./pointer.js";
import {
  azimuth,
  change,
  choose,
  emit,
  hasPattern,
  levels,
  redo,
  selectedDevice,
  sharing,
  state,
  undo,
} from "./state.js";
import { TOOLS, finishSketch, setTool } from "./tools.js";
import { fit, size, zoomAt } from "./view.js";

const ARROWS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, 1], ArrowDown: [0, -1] };

function nudge([dx, dy], metres) {
  const [device, axis] = [selectedDevice(), state.plan.axis_m];
  if (!device || !axis) return;
  const [x, y] = rounded([device.entry.x + (dx * metres) / axis[0], device.entry.y + (dy * metres) / axis[1]]);
  const together = standingWith(device);
  change(() => together.forEach(({ entry }) => Object.assign(entry, { x, y })));
  layCables(together);
}

function turn(degrees) {
  const device = selectedDevice();
  if (!device || !hasPattern(device.entry)) return;
  const azimuth_deg = (Math.round(azimuth(device.entry)) + degrees + 360) % 360;
  change(() => sharing(device, "azimuth_deg").forEach(({ entry }) => Object.assign(entry, { azimuth_deg })));
}

const climb = (steps) => emit("level", levels()[levels().indexOf(state.level) + steps] ?? state.level);

function escape() {
  if (state.sketch.length) setTool(state.tool);
  else if (state.tool !== "select") setTool("select");
  else if (state.selected) choose(null);
  else showDoubt(null);
}

export function showShortcuts() {
  const keys = [
    ...Object.values(TOOLS).map(({ key, title }) => [key.toUpperCase(), title]),
    ["Arrows", "Move the device 10 cm; with Shift, 1 m"],
    ["[ and ]", "Turn the antenna"],
    ["Delete", "Delete what is selected"],
    ["Double click", "Take a corner out of a cable or an area"],
    ["Page Up, Down", "Change floor"],
    ["F, + and -", "Fit, and zoom"],
    ["Ctrl+Z", "Undo; with Shift, redo"],
    ["Ctrl+S", "Save"],
  ];
  const rows = keys.map(([key, what]) => el("div", { className: "field" }, el("strong", {}, key), what));
  showDialog("Keyboard shortcuts", [el("div", { className: "columns" }, rows), closeButton()]);
}

const zoom = (factor) => () =>
  zoomAt(
    size().map((length) => length / 2),
    factor,
  );
const PLAIN = {
  ...Object.fromEntries(Object.entries(TOOLS).map(([name, { key }]) => [key, () => setTool(name)])),
  ...Object.fromEntries(
    Object.entries(ARROWS).map(([key, way]) => [key.toLowerCase(), (event) => nudge(way, event.shiftKey ? 1 : 0.1)]),
  ),
  delete: deleteSelected,
  backspace: deleteSelected,
  escape,
  f: fit,
  pageup: () => climb(1),
  pagedown: () => climb(-1),
  "[": () => turn(-15),
  "]": () => turn(15),
  "+": zoom(1.3),
  "=": zoom(1.3),
  "-": zoom(1 / 1.3),
  "?": showShortcuts,
};

export function onKey(event) {
  const key = event.key.toLowerCase();
  const typing = event.target.matches("input, select");
  const commands = {
    s: () => save(),
    ...(event.target.matches("input") ? {} : { z: event.shiftKey ? redo : undo, y: redo }),
  };
  const sketching = state.sketch.length ? { enter: finishSketch } : {};
  const action = event.ctrlKey || event.metaKey ? commands[key] : !typing && (sketching[key] ?? PLAIN[key]);
  if (!action || byId("dialog").open || !state.plan) return;
  event.preventDefault();
  action(event);
}
