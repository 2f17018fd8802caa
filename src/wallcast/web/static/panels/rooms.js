// The Rooms tab: targets by room, and the areas that the user has drawn.

import { numeric, setter, usualOf } from "../controls.js";
import { button, capitalised, checkbox, field, heading, note, percent, select, text } from "../dom.js";
import { AREA_USES, addArea, setAreaUse, useOf } from "../edits.js";
import { within } from "../pick.js";
import { areasHere, choose, floor, isSelected, levelTitle, levels, state } from "../state.js";
import { inspector, item } from "./parts.js";

const MOST_ROOMS = 150; // that are listed, the worst first
const KIND_TITLES = {
  room: "Ordinary rooms",
  stairs: "Stairs",
  lift: "Lifts",
  corridor: "Corridors",
  toilet: "Toilets",
  plant: "Plant rooms",
};
const uses = (isZone) =>
  Object.entries(AREA_USES)
    .filter(([, [, list]]) => !isZone || list === "zones")
    .map(([use, [title]]) => [use, title]);
const roomTitle = ({ name, kind, area_m2 }) => name || `${capitalised(kind)} of ${Math.round(area_m2)} m²`;

// The server lists them in the same order as the plan does.
function coverageOf(room) {
  const rooms = state.map?.level === state.level && state.map.image && state.map.rooms;
  return rooms?.length === floor().rooms.length ? rooms[floor().rooms.indexOf(room)] : undefined;
}

function areaInspector(area) {
  const { list, entry } = area;
  const use = useOf(area);
  const floors = [
    ["here", levelTitle(state.level)],
    ["all", "Every floor"],
    ...(entry.levels?.length > 1 ? [["some", `Levels ${entry.levels.join(", ")}`]] : []),
  ];
  const setFloors = (value) => value !== "some" && setter(entry, "levels")(value === "all" ? undefined : [state.level]);
  // A zone with neither a share nor a level would have no target left.
  const share = numeric(
    "Share (%)",
    entry,
    "coverage_percent",
    usualOf("coverage_percent"),
    entry.target_dbm === undefined,
  );
  const level = numeric(
    "Level (dBm)",
    entry,
    "target_dbm",
    usualOf("target_dbm"),
    entry.coverage_percent === undefined,
  );
  const loss =
    typeof entry.db_per_m === "object"
      ? note("Its loss is given for each frequency.")
      : numeric("Loss a metre (dB)", entry, "db_per_m", "", true);
  return inspector(list === "zones" ? "Zone" : "Area", [
    entry.name !== undefined &&
      field(
        "Name",
        text(entry.name, (value) => setter(entry, "name")(value || entry.name)),
      ),
    field(
      "Use",
      select(uses(!entry.polygon), use, (value) => setAreaUse(area, value)),
    ),
    entry.room !== undefined &&
      field(
        "Rooms named",
        text(entry.room, (value) => setter(entry, "room")(value || entry.room)),
      ),
    use === "target" && [share, level],
    list === "zones" && use !== "clear" && field("Mount nothing", checkbox(entry.no_units, setter(entry, "no_units"))),
    use === "attenuation" && [
      loss,
      numeric("From height (m)", entry, "base_m", 0),
      numeric("Up to (m)", entry, "height_m", "The ceiling"),
    ],
    levels().length > 1 &&
      field("On", select(floors, !entry.levels ? "all" : entry.levels.length > 1 ? "some" : "here", setFloors)),
  ]);
}

function roomInspector(room) {
  const covered = coverageOf(room);
  const mark = (use) => () =>
    addArea(
      use,
      { polygon: structuredClone(room.polygon), levels: [state.level] },
      room.name || capitalised(room.kind),
    );
  const facts = [
    room.kind !== "room" && capitalised(room.kind),
    `${Math.round(room.area_m2)} m²`,
    covered && `${percent(covered.covered_percent)} covered`,
  ];
  const buttons = [
    ["Give it a target", "target"],
    ["Ignore it", "ignore"],
    ["Not floor", "outdoors"],
    levels().length > 1 && ["Open to below", "void"],
  ];
  return inspector(
    room.name || "This room",
    note(facts.filter(Boolean).join(", ")),
    buttons.filter(Boolean).map(([title, use]) => button(title, mark(use))),
  );
}

function targetItems() {
  const targets = state.map?.image && state.isJudged ? state.map.targets : [];
  const line = ({ name, band, covered_percent, wanted_percent, met }) => {
    const zone = areasHere().find(({ list, entry }) => list === "zones" && entry.name === name);
    const remark = `${percent(covered_percent)} of ${Number(wanted_percent.toFixed(2))}%, ${met ? "met" : "missed"}`;
    return item(
      band ? `${name}, ${band}` : name,
      remark,
      Boolean(zone) && isSelected(zone),
      () => choose(zone ?? null),
      met ? "muted" : "missed",
    );
  };
  return targets.length ? [heading("Targets"), ...targets.toSorted((a, b) => a.met - b.met).map(line)] : [];
}

function roomItems() {
  const rooms = (floor()?.rooms ?? [])
    .map((room) => ({ room, ...coverageOf(room) }))
    .filter(({ room }) => room.name || room.area_m2 >= 2);
  const worstFirst = rooms.toSorted(
    (a, b) =>
      Boolean(a.ignored) - Boolean(b.ignored) ||
      a.covered_percent - b.covered_percent ||
      b.room.area_m2 - a.room.area_m2,
  );
  const wanted = (room) => {
    const zone = areasHere().findLast(
      ({ list, entry }) => list === "zones" && entry.polygon && within([entry.polygon], room.at),
    );
    return zone?.entry.coverage_percent ?? usualOf("coverage_percent");
  };
  const line = ({ room, covered_percent, ignored }) => {
    const remark = ignored ? "ignored" : covered_percent === undefined ? "" : percent(covered_percent);
    return item(
      roomTitle(room),
      remark,
      state.selected?.room === room,
      () => choose({ room }),
      !ignored && covered_percent < wanted(room) ? "missed" : "muted",
    );
  };
  return [
    heading(state.map?.bands.length > 1 ? `Rooms on this floor, at ${state.map.shown.band}` : "Rooms on this floor"),
    ...worstFirst.slice(0, MOST_ROOMS).map(line),
    rooms.length > MOST_ROOMS && note(`And ${rooms.length - MOST_ROOMS} more. Click on one in the plan.`),
  ];
}

function byNameFields() {
  const present = new Set(state.plan.floors.flatMap(({ rooms }) => rooms.map(({ kind }) => kind)));
  const kinds = state.choices.room_kinds.filter((kind) => present.has(kind)).map((kind) => [kind, KIND_TITLES[kind]]);
  return [
    heading("A target for many rooms"),
    field(
      "All of a kind",
      select([["", "Choose…"], ...kinds], "", (kind) => kind && addArea("target", { kind }, KIND_TITLES[kind])),
    ),
    field(
      "All with a name",
      text("", (room) => room && addArea("target", { room }, room), "Such as Meeting"),
    ),
  ];
}

export function roomsTab() {
  const areas = areasHere();
  const area = areas.find(isSelected);
  const areaItem = (one) =>
    item(
      one.entry.name ?? AREA_USES[useOf(one)][0],
      one.entry.name ? AREA_USES[useOf(one)][0] : "",
      isSelected(one),
      () => choose(one),
    );
  return [
    area && areaInspector(area),
    state.selected?.room && roomInspector(state.selected.room),
    state.tool === "area" && [
      heading("Area"),
      field(
        "Draw as",
        select(uses(false), state.pens.area, (value) => (state.pens.area = value)),
      ),
    ],
    targetItems(),
    areas.length > 0 && heading("Zones and areas"),
    areas.map(areaItem),
    floor() && byNameFields(),
    floor() && roomItems(),
  ];
}
