// The controls for settings and for the keys of entries.

import { attachFiles, setSetting } from "./changes.js";
import { checkbox, el, field, fileName, number, select, text } from "./dom.js";
import { DEVICE_LISTS, change, state } from "./state.js";

const FROM_A_FILE = "\0"; // no name or path is this

export const setter = (table, key) => (value) => change(() => (table[key] = value));
export const numeric = (label, table, key, usual, required) =>
  field(label, number(table[key], usual, setter(table, key), required));
export const materialOptions = () => state.plan.materials;

// A part of the panel that stays as the user has folded it.
export function folded(title, children) {
  const ontoggle = ({ target }) => state.unfolded[target.open ? "add" : "delete"](title);
  return el("details", { open: state.unfolded.has(title), ontoggle }, el("summary", {}, title), children);
}

// A menu whose last line lets the user hand in a file.
export function fileMenu(options, value, changed, failed) {
  const menu = select(options, value, async (picked) => {
    if (picked !== FROM_A_FILE) return changed((value = picked));
    menu.value = value ?? "";
    const [path] = await attachFiles(false, failed);
    if (!path) return;
    menu.lastChild.before(new Option(fileName(path), path, false, true));
    changed((value = path));
  });
  menu.append(new Option("From a file…", FROM_A_FILE));
  return menu;
}

// The built-in patterns, and the files that the site's antennas use.
function withPatternFiles(options) {
  const { settings } = state;
  const names = [
    settings.antenna,
    settings.service_antenna,
    settings.donor_antenna,
    ...DEVICE_LISTS.flatMap((list) => settings[list].map((entry) => entry.antenna)),
  ];
  const files = new Set(names.filter((name) => name && !options.some(([known]) => known === name)));
  return [...options, ...[...files].map((path) => [path, fileName(path)])];
}

// The control for a setting, as the server describes it. `usual` is what holds while it has no value of its own.
export function settingField(name, value, usual, changed, label) {
  const { caption, help, control, options, takes_file, default: byDefault } = state.choices.settings[name];
  const shown = value ?? usual ?? byDefault;
  const controls = {
    menu: () =>
      takes_file
        ? fileMenu(name.endsWith("antenna") ? withPatternFiles(options) : options, shown, changed)
        : select(options, shown, changed),
    material: () => select([["", "As drawn"], ...materialOptions()], value, changed),
    number: () => number(value, typeof usual === "number" ? Number(usual.toFixed(2)) : byDefault, changed),
    checkbox: () => checkbox(value, changed, Boolean(usual ?? byDefault)),
    text: () =>
      text(Array.isArray(value) ? value.join(",") : value, (typed) => changed(typed || undefined), usual ?? ""),
  };
  return Object.assign(field(label ?? caption, controls[control]()), { title: help });
}

// What holds for the site while a setting has no value, as the server last said.
export function usualOf(name) {
  const { section, key } = state.choices.settings[name];
  const used = state.map?.settings;
  return state.map?.usual[name] ?? (section ? used?.[section] : used)?.[key];
}

export function siteField(name) {
  const { section, key } = state.choices.settings[name];
  const [own, used] = [(section ? state.settings[section] : state.settings)[key], usualOf(name)];
  // The model's name as the server spells it, since that is the menu's spelling.
  return settingField(name, name === "model" ? (used ?? own) : own, used, (value) => setSetting(name, value));
}
