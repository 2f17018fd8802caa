// Have devices placed, or channels planned.

import { about, run } from "../api.js";
import { notify, showFailure } from "../banners.js";
import { changesApplied, takeSettings } from "../changes.js";
import { checkbox, el, field, note, parseNumber, select, tick } from "../dom.js";
import { state } from "../state.js";
import { dialogButtons, problem, showDialog, tell, waitFor } from "./frame.js";

const OPTIONS = {
  repeaters: { system: "repeaters" },
  das: { system: "das" },
  stations: { stations: true },
  channels: { channels_only: true },
};
const NOTES = {
  repeaters: "The devices that are there stay. Zones, markers and the targets are kept to.",
  das: "The design replaces any amplifiers, service antennas and cables that are there.",
  stations: "The devices that are there stay. Zones, markers and the targets are kept to.",
  channels: "Nothing is added. Radios with no channel get one.",
};

export async function askSuggest() {
  await changesApplied();
  const { transmitters, donors } = state.settings;
  const hasSources = transmitters.length + donors.length > 0;
  const isWifi = state.map?.settings.link.wifi;
  const hasChannels = isWifi || state.map?.units.some((unit) => unit.channel);
  const kinds = [
    ...(hasSources
      ? [
          ["repeaters", "Repeaters"],
          ["das", "Distributed antennas"],
        ]
      : []),
    ["stations", isWifi ? "Access points" : "Base stations"],
    ...(hasChannels && transmitters.length ? [["channels", "Channels only"]] : []),
  ];
  const usual = isWifi || !hasSources ? "stations" : transmitters.length ? "repeaters" : "das";
  const [count, limit] = ["The fewest that meet the target", "None"].map((placeholder) =>
    el("input", { inputMode: "decimal", placeholder }),
  );
  const [replan, remark, wrong] = [checkbox(false, () => {}), note(""), problem()];
  const [countField, replanField] = [
    field("How many", count),
    tick("Plan all channels afresh, but for those that are locked", replan),
  ];
  const shown = (kind) => {
    remark.textContent = NOTES[kind];
    countField.hidden = kind === "channels";
    replanField.hidden = !hasChannels || !["channels", "stations"].includes(kind);
  };
  const what = select(kinds, usual, shown);
  shown(usual);
  const fields = [
    field("Add", what),
    countField,
    field(state.choices.options.time_limit_s.caption, limit),
    replanField,
  ];
  showDialog("Suggest devices", [...fields, remark, wrong, dialogButtons("Search")], () => {
    const [wanted, seconds] = [countField.hidden ? undefined : parseNumber(count.value), parseNumber(limit.value)];
    if (wanted !== undefined && !(Number.isInteger(wanted) && wanted > 0))
      return tell(wrong, "Give a whole number from 1, or leave it empty.");
    if (seconds !== undefined && !(seconds > 0 && seconds < Infinity))
      return tell(wrong, "Give the time limit in seconds, or leave it empty.");
    search({
      ...OPTIONS[what.value],
      count: wanted,
      time_limit_s: seconds,
      replan: replan.checked && !replanField.hidden,
    });
  });
}

async function search(options) {
  try {
    const work = (watch) => run("change", about({ change: "suggest", arguments: { options } }), watch);
    const found = await waitFor("Searching", work, "Stop and keep the best");
    if (!found) return;
    Object.assign(state, { selected: null, tab: "devices" });
    takeSettings(found.settings);
    notify([...found.lines, ...found.losses].join("\n"), true);
  } catch (error) {
    showFailure(error.message);
  }
}
