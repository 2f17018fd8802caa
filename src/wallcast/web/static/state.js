// The site's settings with their history, and what is shown of them.

export const state = {
  settings: null, // as in the site file
  choices: null,
  plan: null, // what the server read
  source: null, // the drawing's own lines
  backdrop: null,
  map: null,
  level: 0,
  kind: "power",
  tool: "select",
  tab: "devices",
  moreShown: false, // whether "More settings" is unfolded
  selected: null, // { list, index } in the settings, or { walls }
  sketch: [], // the points of what is being drawn
  cursor: null,
  probe: null,
  litLayer: null,
  movedAt: null, // when the oldest move that is not yet painted came
};

const listeners = {};
export const on = (event, listener) => (listeners[event] ??= []).push(listener);
export const emit = (event, ...values) => listeners[event]?.forEach((listener) => listener(...values));

const past = [];
const future = [];
let settled;
let saved;
export const snapshot = () => JSON.stringify(state.settings);

export function open(settings) {
  state.settings = settings;
  settled = saved = snapshot();
}

// One step of the history. A drag changes the settings many times, and commits once.
export function commit() {
  if (snapshot() !== settled) {
    past.push(settled);
    future.length = 0;
    settled = snapshot();
  }
  emit("settings");
  emit("panel");
}

export function change(edit) {
  edit(state.settings);
  commit();
}

function travel(from, to) {
  if (!from.length) return;
  to.push(settled);
  settled = from.pop();
  Object.assign(state, { settings: JSON.parse(settled), selected: null, sketch: [] });
  commit();
}

export const undo = () => travel(past, future);
export const redo = () => travel(future, past);
export const history = () => ({ canUndo: past.length > 0, canRedo: future.length > 0, unsaved: snapshot() !== saved });
export const markSaved = (text) => (saved = text);

export function choose(selected) {
  state.selected = selected;
  if (selected) state.tab = "devices";
  emit("panel");
  emit("overlay");
}

export const selectedEntry = () => state.selected?.list && state.settings[state.selected.list][state.selected.index];
export const floor = () => state.plan?.floors.find((one) => one.level === state.level);

export function devices() {
  const usualLevel = (list, entry) => ({ donors: state.plan?.floors.at(-1)?.level, network: worked(entry).level })[list] ?? state.plan?.ground ?? 0;
  return ["transmitters", "donors", "network", "repeaters"].flatMap((list) =>
    state.settings[list].map((entry, index) => ({ list, index, entry, level: entry.level ?? usualLevel(list, entry) })),
  );
}

// The transmitters at one spot are one unit's radios. Any other device stands alone.
export function radiosOf(device) {
  const isWith = ({ list, level, entry }) => list === device.list && level === device.level && entry.x === device.entry.x && entry.y === device.entry.y;
  return device.list === "transmitters" ? devices().filter(isWith) : [device];
}

export const zonesHere = () =>
  state.settings.zones
    .map((entry, index) => ({ list: "zones", index, entry }))
    .filter(({ entry }) => entry.levels?.includes(state.level) ?? true);

// A zone that names rooms has no polygon, and the server says where it is.
export const ringsOf = ({ index, entry }) => (entry.polygon ? [entry.polygon] : (state.map?.zone_rings[index] ?? []));

// With the site's usual values filled in, once the server has answered.
export const worked = (entry) =>
  Object.assign({}, ...["network", "amplifiers", "units"].map((kind) => state.map?.[kind].find((device) => device.name === entry.name)));
export const azimuth = (entry) => entry.azimuth_deg ?? state.settings.azimuth_deg ?? 0;
export const hasPattern = (entry) => (entry.antenna ?? state.settings.antenna ?? "isotropic") !== "isotropic";
