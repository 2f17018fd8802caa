// Keyboard shortcuts.

import { save, showShortcuts } from "./dialogs.js";
import { byId } from "./dom.js";
import { deleteSelected, rounded } from "./edits.js";
import { azimuth, change, choose, emit, redo, selectedEntry, state, undo } from "./state.js";
import { TOOLS, finishSketch, setTool } from "./tools.js";
import { fit, size, zoomAt } from "./view.js";

const ARROWS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, 1], ArrowDown: [0, -1] };

function nudge([dx, dy], metres) {
  const [entry, axis] = [selectedEntry(), state.plan.axis_m];
  if (entry?.x === undefined || !axis) return;
  change(() => ([entry.x, entry.y] = rounded([entry.x + (dx * metres) / axis[0], entry.y + (dy * metres) / axis[1]])));
}

function turn(degrees) {
  const entry = selectedEntry();
  if (state.selected?.list === "transmitters") change(() => (entry.azimuth_deg = (azimuth(entry) + degrees + 360) % 360));
}

function climb(steps) {
  const levels = state.plan.floors.map((floor) => floor.level);
  emit("level", levels[levels.indexOf(state.level) + steps] ?? state.level);
}

function escape() {
  if (state.sketch.length) setTool(state.tool);
  else if (state.tool !== "select") setTool("select");
  else choose(null);
}

const zoom = (factor) => () => zoomAt(size().map((length) => length / 2), factor);
const PLAIN = {
  ...Object.fromEntries(Object.entries(TOOLS).map(([name, { key }]) => [key, () => setTool(name)])),
  ...Object.fromEntries(Object.entries(ARROWS).map(([key, way]) => [key.toLowerCase(), (event) => nudge(way, event.shiftKey ? 1 : 0.1)])),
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
  "?": () => showShortcuts(TOOLS),
};

export function onKey(event) {
  const key = event.key.toLowerCase();
  const typing = event.target.matches("input, select");
  const commands = { s: () => save(), ...(event.target.matches("input") ? {} : { z: event.shiftKey ? redo : undo, y: redo }) };
  const sketching = state.sketch.length ? { enter: finishSketch } : {};
  const action = event.ctrlKey || event.metaKey ? commands[key] : !typing && (sketching[key] ?? PLAIN[key]);
  if (!action || byId("dialog").open || !state.plan) return;
  event.preventDefault();
  action(event);
}
