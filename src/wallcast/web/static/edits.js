// Changes to the settings that take more than setting one key.

import { change, choose, emit, selectedEntry, state, units } from "./state.js";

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

export function addUnit(list, point, more = {}) {
  const [x, y] = rounded(point);
  const name = freeName(list === "repeaters" ? "R" : "Tx", units().map((unit) => unit.entry));
  add(list, { name, x, y, level: state.level, ...more });
}

export function addZone(points) {
  const name = freeName("Zone ", state.settings.zones);
  add("zones", { name, polygon: points.map(rounded), levels: [state.level], coverage_percent: 99 });
}

export function rename(entry, name) {
  if (!name || units().some((unit) => unit.entry !== entry && unit.entry.name === name)) {
    emit("notice", "Each unit needs a name of its own.");
    return emit("panel");
  }
  change((settings) => {
    settings.repeaters.filter((one) => one.donor === entry.name).forEach((one) => (one.donor = name));
    entry.name = name;
  });
}

export function addWall(from, to, pen) {
  const [material, kind] = pen.split(":");
  change(({ edits }) => edits.push({ action: "add", line: [...from, ...to], level: state.level, material, kind }));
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
  change((settings) => {
    settings[list].splice(index, 1);
    if (list === "zones") return;
    // A repeater's dependants move to its own donor. A source's have none left.
    const gone = new Set([entry.name]);
    for (const one of settings.repeaters.filter((repeater) => repeater.donor === entry.name && entry.donor)) one.donor = entry.donor;
    settings.repeaters = settings.repeaters.filter((one) => !(gone.has(one.donor) && gone.add(one.name)));
    if (gone.size > 1) emit("notice", `The repeaters that ${entry.name} fed were deleted with it. Undo brings them back.`);
  });
}

// What was fitted or set for one model does not hold for another.
function dropCalibration(settings) {
  if (settings.bands.length) emit("notice", "The calibration was set aside with the model. Undo brings it back.");
  Object.assign(settings, { bands: [], correction: undefined });
  settings.transmitters.forEach((entry) => delete entry.offset_db);
}

export function setModel(name) {
  change((settings) => {
    const { light_db, regular_db, floor_db, floor_b } = settings.model;
    settings.model = { name, light_db, regular_db, floor_db, floor_b };
    dropCalibration(settings);
  });
}

export function setMaterials(name) {
  change((settings) => {
    settings.material_preset = name;
    for (const key of ["light_db", "regular_db", "floor_db"]) delete settings.model[key];
    dropCalibration(settings);
  });
}

export function setPreset(name) {
  change((settings) => {
    settings.preset = name;
    for (const key of state.choices.presets[name] ?? []) settings[key] = typeof settings[key] === "object" ? {} : undefined;
  });
}

export function setUnits(value) {
  change((settings) => Object.assign(settings, { units: value, scale: undefined }));
}
