// The side panel's tabs.

import { button, byId, checkbox, el, field, number, select, text } from "./dom.js";
import { deleteSelected, editWalls, rename, setSetting } from "./edits.js";
import { change, choose, devices, emit, hasPattern, selectedEntry, state, worked, zonesHere } from "./state.js";
import { pen, setTool } from "./tools.js";

const UNITS = ["mm", "cm", "m", "in", "ft"];
const ROLES = ["wall", "door", "window", "void", "stairwell", "ignore"];
const heading = (title) => el("h2", {}, title);
const note = (words, className = "muted") => el("p", { className }, words);
const setter = (table, key) => (value) => change(() => (table[key] = value));
const numeric = (label, table, key, usual, required) => field(label, number(table[key], usual, setter(table, key), required));
const deleteButton = () => el("div", { className: "row" }, button("Delete", deleteSelected, "danger"));

// The control for a setting, as the server describes it. `usual` is what holds while it has no value of its own.
function settingField(name, value, usual, changed) {
  const { caption, help, control, options, default: byDefault } = state.choices.settings[name];
  const controls = {
    menu: () => select(options, value ?? usual ?? byDefault, changed),
    number: () => number(value, usual ?? byDefault, changed),
    checkbox: () => checkbox(value, changed, Boolean(usual ?? byDefault)),
    text: () => text(Array.isArray(value) ? value.join(Array.isArray(value[0]) ? "; " : ",") : value, (typed) => changed(typed || undefined)),
  };
  return Object.assign(field(caption, controls[control]()), { title: help });
}

function siteField(name) {
  const { section, key } = state.choices.settings[name];
  const within = (table) => (section ? table?.[section] : table)?.[key];
  const [own, used] = [within(state.settings), within(state.map?.settings)];
  // The model's name as the server spells it, since that is the menu's spelling.
  return settingField(name, name === "model" ? (used ?? own) : own, used, (value) => setSetting(name, value));
}

function transmitterFields(entry) {
  const usual = { ...worked(entry), antenna: state.settings.antenna };
  if (usual.power_dbm !== undefined) usual.power_dbm -= entry.offset_db ?? 0;
  const fields = state.choices.of_transmitters
    .filter((name) => hasPattern(entry) || state.choices.settings[name].group !== "aim")
    .map((name) => settingField(name, entry[name], usual[name], setter(entry, name)));
  // A channel takes the place of a frequency.
  const setChannel = (channel) => change(() => Object.assign(entry, { channel, frequency_mhz: undefined, band: usual.band }));
  if (usual.channel || entry.channel) {
    const tuning = [field("Channel", number(entry.channel, usual.channel, setChannel)), numeric("Width (MHz)", entry, "width_mhz", usual.width_mhz)];
    fields.splice(0, entry.band || entry.channel ? 1 : 0, ...tuning);
  }
  return [...fields, entry.offset_db && note(`The survey found it ${Math.abs(entry.offset_db)} dB ${entry.offset_db > 0 ? "stronger" : "weaker"} than its power.`)];
}

function repeaterFields(entry) {
  const names = devices().filter((device) => [undefined, "antenna"].includes(device.entry.part)).map((device) => device.entry.name);
  return [
    field("Donor", select(names.slice(0, names.indexOf(entry.name)), entry.donor, setter(entry, "donor"))),
    ...serviceFields(entry),
    ...amplifierFields(entry),
  ];
}

const serviceFields = (entry) => ["height_m", "antenna"].map((name) => settingField(name, entry[name], worked(entry)[name], setter(entry, name)));

function amplifierFields(entry) {
  const { donor_dbm, gain_db, power_dbm, limit } = worked(entry);
  const working = `Hears ${donor_dbm?.toFixed(1)} dBm, adds ${gain_db?.toFixed(1)} dB and sends ${power_dbm?.toFixed(1)} dBm. Its ${limit} is the limit.`;
  return [
    numeric("Turned down to (dB)", entry, "gain_db", ""),
    limit ? note(working) : power_dbm === null && note("It does not hear its donor, so it is off.", "warning"),
  ];
}

function partFields(entry) {
  const { cable_m, input_dbm } = worked(entry);
  const fields = { antenna: serviceFields, amplifier: amplifierFields }[entry.part] ?? (() => []);
  return [note(`This ${entry.part} gets ${input_dbm?.toFixed(1) ?? "no"} dBm from ${entry.parent}, through ${cable_m?.toFixed(1)} m of cable.`), ...fields(entry)];
}

function zoneFields(entry) {
  const plain = entry.cover ? "cover" : "clear";
  const use = entry.ignore ? "ignore" : entry.coverage_percent === undefined && entry.target_dbm === undefined ? plain : "target";
  const setUse = (value) =>
    change(() => {
      Object.assign(entry, { ignore: value === "ignore" || undefined, no_units: value === "clear" || undefined });
      Object.assign(entry, { cover: value === "cover" || undefined, coverage_percent: value === "target" ? 99 : undefined, target_dbm: undefined });
    });
  const own = [numeric("Share (%)", entry, "coverage_percent", "", true), numeric("Level (dBm)", entry, "target_dbm", state.map?.settings.target_dbm)];
  return [
    field("Use", select([["target", "Its own target"], ["ignore", "Ignore it"], ["cover", "Cover only such zones"], ["clear", "Mount nothing here"]], use, setUse)),
    ...(use === "target" ? own : []),
    use !== "clear" && field("Mount nothing", checkbox(entry.no_units, setter(entry, "no_units"))),
  ];
}

function inspector() {
  if (state.selected?.walls?.length) {
    const { walls } = state.selected;
    const common = walls.every((wall) => wall.material === walls[0].material) ? walls[0].material : "";
    const retag = (material) => editWalls("retag", { material });
    return [
      heading(walls.length > 1 ? `${walls.length} walls` : `This ${walls[0].kind}`),
      field("Material", select([...(common ? [] : [["", "Mixed"]]), ...state.plan.materials], common, retag)),
      deleteButton(),
    ];
  }
  const entry = selectedEntry();
  if (!entry) return [];
  const { list } = state.selected;
  const donorFields = () => [numeric("Level (dBm)", entry, "level_dbm", "", !entry.station), numeric("Bearing (°)", entry, "azimuth_deg", "")];
  const fields = { transmitters: transmitterFields, repeaters: repeaterFields, zones: zoneFields, donors: donorFields, network: partFields }[list];
  const title = { transmitters: "Transmitter", repeaters: "Repeater", zones: "Zone", donors: "Donor antenna", network: "Distributed antennas" }[list];
  const name = text(entry.name, list === "zones" ? (value) => setter(entry, "name")(value || entry.name) : (value) => rename(entry, value));
  return [heading(title), field("Name", name), ...fields(entry), deleteButton()];
}

function item(thing, remark) {
  const onclick = () => {
    if (thing.level !== undefined) emit("level", thing.level);
    choose(thing);
  };
  const ariaCurrent = String(state.selected?.list === thing.list && state.selected.index === thing.index);
  return el("button", { className: "item", onclick, ariaCurrent }, el("span", {}, thing.entry.name), el("span", { className: "muted" }, remark));
}

function devicesTab() {
  const remark = ({ entry, level }) => {
    const power = worked(entry).power_dbm;
    return [power === null ? "off" : power?.toFixed(0).concat(" dBm"), state.plan?.floors.length > 1 && `level ${level}`].filter(Boolean).join(", ");
  };
  const zoneRemark = ({ entry }) => {
    const target = state.map?.targets.findLast((one) => one.name === entry.name);
    return target ? `${Math.floor(target.covered_percent * 10) / 10}%, ${target.met ? "met" : "missed"}` : entry.ignore ? "ignored" : entry.cover ? "to cover" : "mount nothing";
  };
  return [
    ...inspector(),
    heading("Devices"),
    ...(devices().length ? devices().map((device) => item(device, remark(device))) : [note("None yet. Press T and click on the plan, or use Suggest.")]),
    zonesHere().length > 0 && heading("Zones"),
    ...zonesHere().map((zone) => item(zone, zoneRemark(zone))),
  ];
}

function radioTab() {
  const headed = (groups) => Object.entries(groups).flatMap(([title, names]) => [heading(title), ...names.map(siteField)]);
  const ontoggle = ({ target }) => (state.moreShown = target.open);
  return [
    ...headed(state.choices.first),
    el("details", { open: state.moreShown, ontoggle }, el("summary", {}, "More settings"), headed(state.choices.more)),
    heading("Assumptions"),
    ...(state.map?.assumptions ?? []).map((line) => note(line)),
  ];
}

function layerRow({ name, role, reason }) {
  const { layers } = state.settings;
  const setRole = (value) =>
    change(() => {
      // Naming one wall layer stops the guessing of the others, so those are named too.
      const guessed = state.plan.layers.filter((one) => ["wall", "room", ...state.plan.materials].includes(one.role));
      for (const one of value && !["door", "window", "void", "stairwell", "ignore"].includes(value) ? guessed : []) {
        if (!/^(the file|your rule)/.test(one.reason)) layers[one.name] = one.role === "room" ? "wall" : one.role;
      }
      Object.defineProperty(layers, name, { value, enumerable: true, writable: true, configurable: true });
    });
  const own = Object.hasOwn(layers, name) ? layers[name] : undefined;
  const row = field(name, select([["", own || !role ? "Automatic" : `Auto: ${role}`], ...ROLES, ...state.plan.materials], own, setRole), "field wide");
  const light = (litLayer) => () => emit("lit", litLayer);
  return Object.assign(row, { title: reason, onpointerenter: light(name), onpointerleave: light(null) });
}

function drawingTab() {
  const { settings, plan } = state;
  const pens = [["regular", "Regular wall"], ["light", "Light wall"], [":door", "Door"], [":window", "Window"], ...plan.materials.slice(2)];
  const parts = [["", "The whole sheet"], ...plan.parts.map(({ number, taken_for }) => [number, `Part ${number}${taken_for ? `: ${taken_for}` : ""}`])];
  const measured = typeof settings.units === "number" ? [[settings.units, `${settings.units} m`]] : [];
  const count = settings.edits.length;
  return [
    heading("Walls"),
    field("Draw as", select(pens, pen.value, (value) => (pen.value = value))),
    plan.has_picture && !settings.floors.length && siteField("trace"),
    count > 0 && el("div", { className: "row" }, button(`Drop the ${count} wall edit${count > 1 ? "s" : ""}`, () => setter(settings, "edits")([]))),
    heading("Sheet"),
    plan.confidence === "check" && note("The drawing may have been misread. See the warnings, and the pink rings on the plan.", "warning"),
    (plan.parts.length > 0 || plan.stacked || settings.stack === false) && !settings.part && siteField("stack"),
    !plan.geographic && field("One unit is", select([["", settings.measure ? "As measured" : "Automatic"], ...UNITS, ...measured], settings.units, (value) => setSetting("units", Number(value) || value))),
    note(plan.scale),
    plan.has_pages && siteField("page"),
    (plan.parts.length > 0 || settings.part) && field("Use", select(parts, settings.part, (value) => setSetting("part", value && Number(value)))),
    el(
      "div",
      { className: "row" },
      !plan.geographic && button("Measure…", () => setTool("scale")),
      settings.window && button("Remove the crop", () => setSetting("window")),
    ),
    plan.layers.length > 0 && heading("Layers"),
    ...plan.layers.map(layerRow),
  ];
}

const warnings = () => state.map?.warnings ?? state.plan?.warnings ?? [];
const warningsTab = () => (warnings().length ? warnings().map((line) => note(line, "warning")) : [note("There are none.")]);
const TABS = { devices: devicesTab, radio: radioTab, drawing: drawingTab, warnings: warningsTab };

export function drawPanel() {
  const panel = byId("panel");
  const tabs = Object.keys(TABS).map((tab) => {
    const title = tab[0].toUpperCase() + tab.slice(1) + (tab === "warnings" && warnings().length ? ` (${warnings().length})` : "");
    const onclick = () => {
      state.tab = tab;
      emit("panel");
    };
    return el("button", { role: "tab", ariaSelected: String(state.tab === tab), onclick }, title);
  });
  byId("tabs").replaceChildren(...tabs);
  const focused = panel.contains(document.activeElement) && document.activeElement.ariaLabel;
  panel.replaceChildren(...TABS[state.tab]().filter(Boolean));
  const again = focused && [...panel.querySelectorAll("input, select")].find((control) => control.ariaLabel === focused);
  if (again) {
    again.focus();
    again.select?.();
  }
}
