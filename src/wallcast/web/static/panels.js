// The side panel's tabs.

import { button, byId, checkbox, el, field, number, select, text } from "./dom.js";
import { deleteSelected, editWalls, rename, setMaterials, setModel, setPreset, setUnits } from "./edits.js";
import { change, choose, emit, hasPattern, selectedEntry, state, units, worked, zonesHere } from "./state.js";
import { pen, setTool } from "./tools.js";

const UNITS = ["mm", "cm", "m", "in", "ft"];
const ROLES = ["wall", "door", "window", "void", "stairwell", "ignore"];
const heading = (title) => el("h2", {}, title);
const note = (words, className = "muted") => el("p", { className }, words);
const setter = (table, key) => (value) => change(() => (table[key] = value));
const numeric = (label, table, key, usual, required) => field(label, number(table[key], usual, setter(table, key), required));
const deleteButton = () => el("div", { className: "row" }, button("Delete", deleteSelected, "danger"));

function transmitterFields(entry) {
  const usual = worked(entry);
  const antenna = select(state.choices.antennas, entry.antenna ?? state.settings.antenna ?? "isotropic", setter(entry, "antenna"));
  const aimed = [
    numeric("Azimuth (°)", entry, "azimuth_deg", usual.azimuth_deg),
    numeric("Tilt down (°)", entry, "tilt_deg", usual.tilt_deg),
    field("Mounting", select(state.choices.mountings, entry.mounting ?? usual.mounting ?? "upright", setter(entry, "mounting"))),
  ];
  return [
    numeric("Power (dBm)", entry, "power_dbm", usual.power_dbm && usual.power_dbm - (entry.offset_db ?? 0)),
    numeric("Frequency (MHz)", entry, "frequency_mhz", usual.frequency_mhz),
    numeric("Height (m)", entry, "height_m", usual.height_m),
    field("Antenna", antenna),
    ...(hasPattern(entry) ? aimed : []),
    numeric("Cable loss (dB)", entry, "cable_loss_db", usual.cable_loss_db),
  ];
}

function repeaterFields(entry) {
  const names = units().map((unit) => unit.entry.name);
  const { donor_dbm, gain_db, power_dbm, limit } = worked(entry);
  const working = `Hears ${donor_dbm?.toFixed(1)} dBm, adds ${gain_db?.toFixed(1)} dB and sends ${power_dbm?.toFixed(1)} dBm. Its ${limit} is the limit.`;
  return [
    field("Donor", select(names.slice(0, names.indexOf(entry.name)), entry.donor, setter(entry, "donor"))),
    numeric("Height (m)", entry, "height_m", 2.5),
    limit ? note(working) : power_dbm === null && note("It does not hear its donor, so it is off.", "warning"),
  ];
}

function zoneFields(entry) {
  const use = entry.ignore ? "ignore" : entry.coverage_percent === undefined && entry.target_dbm === undefined ? "clear" : "target";
  const setUse = (value) =>
    change(() => {
      Object.assign(entry, { ignore: value === "ignore" || undefined, no_units: value === "clear" || undefined });
      Object.assign(entry, { coverage_percent: value === "target" ? 99 : undefined, target_dbm: undefined });
    });
  const own = [numeric("Share (%)", entry, "coverage_percent", "", true), numeric("Level (dBm)", entry, "target_dbm", state.map?.settings.target_dbm)];
  return [
    field("Use", select([["target", "Its own target"], ["ignore", "Ignore it"], ["clear", "Mount nothing here"]], use, setUse)),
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
  const donorFields = () => [numeric("Level (dBm)", entry, "level_dbm", "", true)];
  const fields = { transmitters: transmitterFields, repeaters: repeaterFields, zones: zoneFields, donors: donorFields }[list];
  const title = { transmitters: "Transmitter", repeaters: "Repeater", zones: "Zone", donors: "Donor antenna" }[list];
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

function unitsTab() {
  const remark = ({ entry, level }) => {
    const power = worked(entry).power_dbm;
    return [power === null ? "off" : power?.toFixed(0).concat(" dBm"), state.plan?.floors.length > 1 && `level ${level}`].filter(Boolean).join(", ");
  };
  const zoneRemark = ({ entry }) => {
    const target = state.map?.targets.findLast((one) => one.name === entry.name);
    return target ? `${Math.floor(target.covered_percent * 10) / 10}%, ${target.met ? "met" : "missed"}` : entry.ignore ? "ignored" : "no units";
  };
  return [
    ...inspector(),
    heading("Units"),
    ...(units().length ? units().map((unit) => item(unit, remark(unit))) : [note("None yet. Press T and click on the plan, or use Suggest.")]),
    zonesHere().length > 0 && heading("Zones"),
    ...zonesHere().map((zone) => item(zone, zoneRemark(zone))),
  ];
}

function radioTab() {
  const { settings, choices } = state;
  const used = state.map?.settings ?? {};
  return [
    heading("Target"),
    field("Preset", select([["", "None"], ...Object.keys(choices.presets)], settings.preset, setPreset)),
    numeric("Level (dBm)", settings, "target_dbm", used.target_dbm),
    numeric("Share (%)", settings, "coverage_percent", used.coverage_percent),
    numeric("Reliability (%)", settings, "reliability_percent", "No fade margin"),
    heading("Model"),
    field("Model", select(choices.models, used.model?.name ?? settings.model.name ?? "multi-wall", setModel)),
    field("Wall losses", select([["", "3.4 and 6.9 dB"], ...choices.material_presets], settings.material_preset, setMaterials)),
    numeric("Frequency (MHz)", settings, "frequency_mhz", "The preset's, or 1800"),
    numeric("Cell size (m)", settings, "cell_m", used.cell_m),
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
  const pens = [["regular", "Regular wall"], ["light", "Light wall"], ["light:door", "Door"], ["light:window", "Window"], ...plan.materials.slice(2)];
  const parts = [["", "The whole sheet"], ...plan.parts.map((_, i) => [i + 1, `Part ${i + 1}`])];
  const measured = typeof settings.units === "number" ? [[settings.units, `${settings.units} m`]] : [];
  const count = settings.edits.length;
  return [
    heading("Walls"),
    field("Draw as", select(pens, pen.value, (value) => (pen.value = value))),
    count > 0 && el("div", { className: "row" }, button(`Drop the ${count} wall edit${count > 1 ? "s" : ""}`, () => setter(settings, "edits")([]))),
    heading("Sheet"),
    !plan.geographic && field("One unit is", select([["", "Automatic"], ...UNITS, ...measured], settings.units, (value) => setUnits(Number(value) || value))),
    note(plan.scale),
    /\.pdf$/i.test(settings.plan) && numeric("Page", settings, "page", 1),
    (plan.parts.length > 0 || settings.part) && field("Use", select(parts, settings.part, (value) => setter(settings, "part")(value && Number(value)))),
    el(
      "div",
      { className: "row" },
      !plan.geographic && button("Measure…", () => setTool("scale")),
      settings.window && button("Remove the crop", () => setter(settings, "window")(undefined)),
    ),
    plan.layers.length > 0 && heading("Layers"),
    ...plan.layers.map(layerRow),
  ];
}

const warnings = () => state.map?.warnings ?? state.plan?.warnings ?? [];
const warningsTab = () => (warnings().length ? warnings().map((line) => note(line, "warning")) : [note("There are none.")]);
const TABS = { units: unitsTab, radio: radioTab, drawing: drawingTab, warnings: warningsTab };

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
