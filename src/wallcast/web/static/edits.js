// Changes to the settings that take more than setting one key.

import { ask } from "./api.js";
import { change, choose, commit, devices, emit, selectedEntry, snapshot, state } from "./state.js";

export const rounded = (point) => point.map((value) => Number(value.toFixed(state.plan?.decimals ?? 4)));

function freeName(prefix, entries) {
  let number = 1;
  while (entries.some((entry) => entry.name === `${prefix}${number}`)) number += 1;
  return `${prefix}${number}`;
}

function add(list, entry) {
  change((settings) => settings[list].push(entry));
  choose({ list, index: state.settings[list].length - 1 });
}

export function addDevice(list, point, more = {}) {
  const [x, y] = rounded(point);
  const name = freeName(list === "repeaters" ? "R" : "Tx", devices().map((device) => device.entry));
  add(list, { name, x, y, level: state.level, ...more });
}

export function addZone(points) {
  const name = freeName("Zone ", state.settings.zones);
  add("zones", { name, polygon: points.map(rounded), levels: [state.level], coverage_percent: 99 });
}

export function addWall(from, to, pen) {
  const [material, kind] = pen.split(":");
  const { has_picture, floors } = state.plan;
  change((settings) => {
    // Where none were found, walls that turn up at another scale or crop would double the drawn ones.
    const scaled = settings.units || settings.scale || settings.measure;
    if (has_picture && scaled && !floors.length && !settings.floors.length) settings.trace = true;
    settings.edits.push({ action: "add", line: [...from, ...to], level: state.level, material: material || undefined, kind });
  });
}

export function editWalls(action, more = {}) {
  const { walls } = state.selected;
  state.selected = null;
  change(({ edits }) => walls.forEach(({ line }) => edits.push({ action, line, level: state.level, ...more })));
}

export function deleteSelected() {
  if (state.selected?.walls) return editWalls("delete");
  const entry = selectedEntry();
  if (!entry) return;
  const { list, index } = state.selected;
  state.selected = null;
  if (list === "zones") change(({ zones }) => zones.splice(index, 1));
  else changeByRules({ remove: entry.name });
}

export const rename = (entry, name) => changeByRules({ rename: [entry.name, name] });
export const setSetting = (name, value) => changeByRules({ changes: { [name]: value ?? null } });

let pending = Promise.resolve();
// Whatever sends the settings off for good waits for this first, or it would miss a value that was just typed.
export const changesApplied = () => pending;

// What else must change with a setting or a device is the library's business, so the server makes these changes.
function changeByRules(request) {
  document.body.ariaBusy = "true";
  pending = pending.then(async () => {
    try {
      let sent, answer;
      do {
        sent = snapshot();
        answer = await ask("POST", "change", { settings: state.settings, ...request });
      } while (sent !== snapshot()); // something was dragged or drawn meanwhile
      change((settings) => makeEqual(settings, answer.settings));
      if (answer.notices.length) emit("notice", `${answer.notices.join("\n")} Undo brings it back.`, true);
    } catch (error) {
      emit("notice", error.message);
      commit(); // shows the old value again
    }
  });
}

// In place, since the panel's controls hold on to the objects within.
function makeEqual(target, source) {
  const isObject = (value) => typeof value === "object" && value !== null;
  if (Array.isArray(target)) target.length = source.length;
  for (const key of Object.keys(target)) if (!Object.hasOwn(source, key)) delete target[key];
  for (const [key, value] of Object.entries(source)) {
    if (Object.hasOwn(target, key) && isObject(target[key]) && isObject(value)) makeEqual(target[key], value);
    else Object.defineProperty(target, key, { value, enumerable: true, writable: true, configurable: true });
  }
}
