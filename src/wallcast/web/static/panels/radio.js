// The Radio tab: the system, its bands, the target and the model.

import { setSetting } from "../changes.js";
import { folded, settingField, siteField } from "../controls.js";
import { showBudget } from "../dialogs/sums.js";
import { button, checkbox, field, heading, note, number, percent, row, select, text, tick } from "../dom.js";
import { change, state } from "../state.js";

const wantedBands = () => state.map?.bands.filter(({ is_wanted }) => is_wanted).map(({ name }) => name) ?? [];

function bandChoice() {
  if (!state.map?.settings.link.wifi) {
    const { wanted_bands } = state.settings;
    const typed = text(
      [wanted_bands ?? []].flat().join(","),
      (value) => setSetting("wanted_bands", value || undefined),
      "As 900,1800",
    );
    return [
      Object.assign(field("To cover (MHz)", typed), {
        title: "The bands that must each be covered. By default those that have a source.",
      }),
    ];
  }
  const toggled = (band) => (isOn) => {
    const bands = Object.keys(state.choices.wifi).filter((name) =>
      name === band ? isOn : wantedBands().includes(name),
    );
    setSetting("wanted_bands", bands.join(",") || undefined);
  };
  return [
    row(
      ...Object.keys(state.choices.wifi).map((band) =>
        tick(band, checkbox(wantedBands().includes(band), toggled(band))),
      ),
    ),
  ];
}

// A band's table may spell its name another way, so the server says which it is. An empty table would ask for the band.
function bandFields({ name, table, usual, covered_percent, met, is_wanted }) {
  const { per_band } = state.settings;
  const key = table ?? name;
  const setter = (setting) => (value) =>
    change(() => {
      per_band[key] = { ...per_band[key], [setting]: value };
      if (Object.values(per_band[key]).every((one) => one === undefined)) delete per_band[key];
    });
  const isWifi = name in state.choices.wifi;
  const labelled = (control) => {
    control.lastChild.ariaLabel += ` at ${name}`;
    return control;
  };
  const settings = state.choices.of_a_band.filter((setting) => isWifi || setting !== "channels");
  const fields = [
    ...settings.map((setting) =>
      settingField(setting, per_band[key]?.[setting], usual[setting] ?? state.settings[setting], setter(setting)),
    ),
    field("Width (MHz)", number(per_band[key]?.width_mhz, usual.width_mhz, setter("width_mhz"))),
  ];
  const standing = `${percent(covered_percent)} is covered. ${!is_wanted ? "It is not asked for." : met ? "Its targets are met." : "It misses a target."}`;
  return folded(`${name} alone`, [note(standing), ...fields.map(labelled)]);
}

const LEVELS = [
  ["", "Guessed from their size"],
  ["true", "RSRP"],
  ["false", "The whole channel's power"],
];

function levelsMenu() {
  const menu = select(LEVELS, state.settings.rsrp?.toString(), (value) =>
    setSetting("rsrp", value && value === "true"),
  );
  return Object.assign(field("Levels are", menu), { title: state.choices.settings.rsrp.help });
}

// A band's own value wins over the site's, which must not seem to be in force.
function overruled() {
  const tables = Object.values(state.settings.per_band);
  const names = ["target_dbm", "coverage_percent"].filter((name) => tables.some((table) => table[name] !== undefined));
  const clear = () => change(() => tables.forEach((table) => names.forEach((name) => delete table[name])));
  const captions = names.map((name) => `“${state.choices.settings[name].caption}”`).join(" and ");
  return (
    names.length > 0 && [
      note(`${captions} does not hold for the bands that have their own, below.`, "warning"),
      row(button("Use it for every band", clear)),
    ]
  );
}

export function radioTab() {
  const headed = (groups) =>
    Object.entries(groups).flatMap(([title, names]) => [heading(title), ...names.map(siteField)]);
  const { Target, ...others } = state.choices.first;
  const bands = state.map?.bands ?? [];
  return [
    headed({ Target }),
    overruled(),
    (state.map?.settings.link.cellular || state.settings.rsrp !== undefined) && levelsMenu(),
    heading("Bands"),
    bandChoice(),
    (bands.length > 1 || state.map?.settings.link.wifi) && bands.map(bandFields),
    headed(others),
    folded("More settings", headed(state.choices.more)),
    row(button("Link budget…", showBudget)),
    heading("Assumptions"),
    (state.map?.assumptions ?? []).map((line) => note(line)),
  ];
}
