// Add, rename and delete devices, areas, markers and walls.

import { changeByRules } from "./changes.js";
import {
  DEVICE_LISTS,
  change,
  choose,
  deviceNamed,
  devices,
  radiosOf,
  selectedDevice,
  state,
  worked,
} from "./state.js";

const NAME_PREFIXES = { transmitters: "Tx", repeaters: "R", donors: "Donor" };
// What an area can be: its title, its list in the settings, and the keys that say so.
export const AREA_USES = {
  target: ["Its own target", "zones", { coverage_percent: 99 }],
  ignore: ["Ignore it", "zones", { ignore: true }],
  cover: ["Cover only such areas", "zones", { cover: true }],
  clear: ["Mount nothing here", "zones", { no_units: true }],
  floor: ["Floor", "floor_areas", { floor: true }],
  outdoors: ["Not floor", "floor_areas", { floor: false }],
  void: ["Open to below", "voids", { stairs: false }],
  stairwell: ["Stairwell", "voids", { stairs: true }],
  attenuation: ["Shelves or a crowd", "attenuation_areas", { db_per_m: 2 }],
};

export function useOf({ list, entry }) {
  if (list === "floor_areas") return entry.floor ? "floor" : "outdoors";
  if (list === "voids") return entry.stairs ? "stairwell" : "void";
  if (list === "attenuation_areas") return "attenuation";
  if (entry.ignore) return "ignore";
  if (entry.coverage_percent !== undefined || entry.target_dbm !== undefined) return "target";
  return entry.cover ? "cover" : "clear";
}

export const rounded = (point) => point.map((value) => Number(value.toFixed(state.plan?.decimals ?? 4)));

// A unit's radios have its name and then their band.
function freeName(prefix, entries) {
  let number = 1;
  while (entries.some(({ name }) => `${name} `.startsWith(`${prefix}${number} `))) number += 1;
  return `${prefix}${number}`;
}

function add(list, entry) {
  change((settings) => settings[list].push(entry));
  choose({ list, index: state.settings[list].length - 1 });
}

export function addDevice(list, point, more = {}) {
  const [x, y] = rounded(point);
  const prefix = list === "transmitters" && state.map?.settings.link.wifi ? "AP" : NAME_PREFIXES[list];
  add(list, {
    name: freeName(
      prefix,
      devices().map(({ entry }) => entry),
    ),
    x,
    y,
    level: state.level,
    ...more,
  });
  if (list === "transmitters") changeByRules("name_radios", {}, true);
}

export async function addPart(part, point) {
  const [x, y] = rounded(point);
  const added = await changeByRules("add_part", { part, x, y, level: state.level });
  if (added) choose(deviceNamed(added.name));
}

// `where` has its polygon, or the rooms that it stands for, and its levels.
export function addArea(use, where, name) {
  const [, list, keys] = AREA_USES[use];
  const prefix = { zones: "Zone ", attenuation_areas: "Area " }[list];
  const isFree = name && !state.settings[list].some((entry) => entry.name === name);
  add(list, {
    ...(prefix && { name: isFree ? name : freeName(name ? `${name} ` : prefix, state.settings[list]) }),
    ...where,
    ...keys,
  });
}

export function setAreaUse({ list, index, entry }, use) {
  const { name, polygon, room, kind, levels } = entry;
  const [, newList, keys] = AREA_USES[use];
  if (newList === list)
    return change((settings) => (settings[list][index] = { name, polygon, room, kind, levels, ...keys }));
  state.settings[list].splice(index, 1);
  addArea(use, { polygon, levels }, /^(Zone|Area) \d+$/.test(name) ? undefined : name);
}

export function addMarker(list, point) {
  const [x, y] = rounded(point);
  change((settings) => {
    if (list === "equipment_room") settings.equipment_room = [x, y, state.level];
    else if (list === "risers") settings.risers = [...(settings.risers ?? []), [x, y]];
    else settings.mounting_points.push({ x, y, level: state.level });
  });
}

export function addWall(from, to) {
  const [material, kind] = state.pens.wall.split(":");
  const { has_picture, floors } = state.plan;
  change((settings) => {
    // Where none were found, walls that turn up at another scale or crop would double the drawn ones.
    const scaled = settings.units || settings.scale || settings.measure;
    if (has_picture && scaled && !floors.length && !settings.floors.length) settings.trace = true;
    settings.edits.push({
      action: "add",
      line: [...from, ...to],
      level: state.level,
      material: material || undefined,
      kind,
    });
  });
}

export function editWalls(action, more = {}) {
  const { walls } = state.selected;
  if (action === "delete") state.selected = null;
  change(({ edits }) => walls.forEach(({ line }) => edits.push({ action, line, level: state.level, ...more })));
}

export function deleteSelected() {
  if (state.selected?.walls) return editWalls("delete");
  const [{ list, index } = {}, device] = [state.selected ?? {}, selectedDevice()];
  if (!list) return;
  state.selected = null;
  if (DEVICE_LISTS.includes(list))
    return changeByRules("remove", { names: radiosOf(device).map(({ entry }) => entry.name) });
  change((settings) => {
    if (list !== "equipment_room") settings[list].splice(index, 1);
    if (list === "equipment_room" || (list === "risers" && !settings.risers.length)) delete settings[list];
  });
}

export const unitName = (device) => (radiosOf(device).length > 1 && worked(device.entry).unit) || device.entry.name;

// Each of a unit's radios keeps what follows the unit's name in its own.
export function rename(device, name) {
  const old = unitName(device);
  const radios = radiosOf(device).map(({ entry }) => entry.name);
  const names = radios.filter((one) => one.startsWith(old)).map((one) => [one, name && name + one.slice(old.length)]);
  changeByRules("rename", { names: Object.fromEntries(names) });
}

// The cables that end at some parts or start there are laid again, unless their lengths were measured.
export function layCables(moved) {
  const names = moved.map(({ entry }) => entry.name);
  const cables = state.settings.network.filter(
    ({ name, parent, cable_m }) => (names.includes(name) || names.includes(parent)) && cable_m === undefined,
  );
  if (cables.length) changeByRules("lay_cables", { names: cables.map(({ name }) => name) }, true);
}
