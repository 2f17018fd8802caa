// The site's settings with their history, and what is shown of them.

export const state = {
  site: null, // by which the server knows it
  limits: null, // on what is uploaded
  settings: null, // as in the site file
  choices: null,
  plan: null, // what the server read
  source: null, // the drawing's own lines
  backdrop: null,
  map: null,
  isJudged: false, // whether the map's verdict is of the settings as they now are
  dividers: [], // the catalogue's splitters and couplers, which outlast a map that fails
  survey: null, // { file, shown, fit } once one is loaded
  level: 0,
  kind: "power",
  band: undefined, // the one that is shown; by default the worst
  tool: "select",
  pens: { wall: "regular", area: "target", marker: "mounting_points" }, // what each tool draws
  tab: "devices",
  unfolded: new Set(), // the titles of the panel's parts that are open
  selected: null, // { list, index } in the settings, or { walls }, or { room }
  doubt: null, // the place in the plan's doubts of the one that is being checked
  sketch: [], // the points of what is being drawn
  cursor: null,
  from: null, // the device that a cable or a path is being drawn from
  preview: null, // walls as a drag would leave them
  probe: null,
  litLayer: null,
  isMoving: false, // a device is being dragged
  movedAt: null, // when the oldest move that is not yet painted came
};

export const DEVICE_LISTS = ["transmitters", "donors", "network", "repeaters"];
export const AREA_LISTS = ["floor_areas", "voids", "attenuation_areas", "zones"];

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

// One step of the history. A drag changes the settings many times, and commits once. A change that only completes the
// last one `amends` its step.
export function commit(amends = false) {
  state.isMoving = false;
  if (snapshot() !== settled) {
    if (!amends) past.push(settled);
    future.length = 0;
    settled = snapshot();
  }
  emit("settings");
  emit("panel");
}

export function change(edit, amends = false) {
  edit(state.settings);
  commit(amends);
}

function travel(from, to) {
  if (!from.length) return;
  to.push(settled);
  settled = from.pop();
  const name = selectedEntry()?.name;
  Object.assign(state, { settings: JSON.parse(settled), sketch: [], from: null });
  if (!name || selectedEntry()?.name !== name) state.selected = null;
  commit();
}

export const undo = () => travel(past, future);
export const redo = () => travel(future, past);
export const standing = () => ({ canUndo: past.length > 0, canRedo: future.length > 0, unsaved: snapshot() !== saved });
export const markSaved = (text) => (saved = text);

// Each thing is edited in one of the tabs.
export function choose(selected) {
  state.selected = selected;
  if (selected)
    state.tab = selected.walls ? "drawing" : selected.room || AREA_LISTS.includes(selected.list) ? "rooms" : "devices";
  emit("chosen");
  emit("panel");
  emit("overlay");
}

export const selectedEntry = () => state.selected?.list && state.settings[state.selected.list]?.[state.selected.index];
export const isSelected = ({ list, index }) => state.selected?.list === list && state.selected.index === index;
export const floor = () => state.plan?.floors.find((one) => one.level === state.level);
export const levels = () => [...new Set((state.plan?.drawings ?? []).map(({ level }) => level))].sort((a, b) => a - b);
export const levelTitle = (level) => `Level ${level}`;

// The floor that this one is aligned with: the one below or, for the lowest, the one above.
export function neighbour() {
  const floors = state.plan?.floors ?? [];
  return floors.findLast(({ level }) => level < state.level) ?? floors.find(({ level }) => level > state.level);
}

// The place among the plan's drawings of the one on this floor that is nearest to a point.
export function drawingAt([x, y]) {
  const away = ({ level, middle }) =>
    level !== state.level ? Infinity : middle ? Math.hypot(middle[0] - x, middle[1] - y) : 0;
  const distances = state.plan.drawings.map(away);
  return distances.indexOf(Math.min(...distances));
}

// With the site's usual values filled in, once the server has answered.
export const worked = (entry) => state.map?.byName.get(entry.name) ?? {};

export function devices() {
  return DEVICE_LISTS.flatMap((list) =>
    state.settings[list].map((entry, index) => ({
      list,
      index,
      entry,
      level: entry.level ?? worked(entry).level ?? state.plan?.ground ?? 0,
    })),
  );
}

export const deviceNamed = (name) => devices().find(({ entry }) => entry.name === name);
export const selectedDevice = () => state.selected && devices().find(isSelected);
export const isAtOneSpot = (one, other) =>
  one.level === other.level && one.entry.x === other.entry.x && one.entry.y === other.entry.y;

// The transmitters at one spot are one unit's radios. Any other device stands alone.
export const radiosOf = (device) =>
  device.list === "transmitters"
    ? devices().filter((one) => one.list === device.list && isAtOneSpot(one, device))
    : [device];

// The radios that share a device's antenna, as far as `key` goes. Those in one band are sectors, each with its own.
export const sharing = (device, key) =>
  radiosOf(device).filter(
    ({ entry }) =>
      entry === device.entry || (entry[key] === device.entry[key] && worked(entry).band !== worked(device.entry).band),
  );

export const azimuth = (entry) => entry.azimuth_deg ?? worked(entry).azimuth_deg ?? 0;
export const hasPattern = (entry) => (entry.antenna ?? worked(entry).antenna ?? "isotropic") !== "isotropic";

export const areasHere = () =>
  AREA_LISTS.flatMap((list) => state.settings[list].map((entry, index) => ({ list, index, entry }))).filter(
    ({ entry }) => entry.levels?.includes(state.level) ?? true,
  );

// A zone that names rooms has no polygon, and the server says where it is.
export const ringsOf = ({ index, entry }) => (entry.polygon ? [entry.polygon] : (state.map?.zone_rings[index] ?? []));

// The mounting points, the risers and the equipment room on this floor, each with its place and a way to move it.
export function markersHere() {
  const { mounting_points, risers = [], equipment_room } = state.settings;
  const isHere = (level) => (level ?? state.plan?.ground) === state.level;
  const ofNumbers = (list, numbers, index) => ({
    list,
    index,
    at: numbers.slice(0, 2),
    move: (point) => numbers.splice(0, 2, ...point),
  });
  return [
    ...mounting_points.map(
      (entry, index) =>
        isHere(entry.level) && {
          list: "mounting_points",
          index,
          at: [entry.x, entry.y],
          move: ([x, y]) => Object.assign(entry, { x, y }),
        },
    ),
    ...risers.map((riser, index) => ofNumbers("risers", riser, index)),
    equipment_room && isHere(equipment_room[2]) && ofNumbers("equipment_room", equipment_room, 0),
  ].filter(Boolean);
}

// The cable that feeds a part, as points [x, y, level] from its parent. It changes floor at the end of a leg.
export function cableOf({ entry, level }, all = devices()) {
  const parent = all.find((device) => device.entry.name === entry.parent);
  return parent
    ? [[parent.entry.x, parent.entry.y, parent.level], ...(entry.route ?? []), [entry.x, entry.y, level]]
    : [];
}
