// Ask what a new donor antenna hears. No level is made up for it, since every result would rest on that.

import { el, field, note, parseNumber, select } from "../dom.js";
import { addDevice } from "../edits.js";
import { state } from "../state.js";
import { closeDialog, dialogButtons, problem, showDialog, tell } from "./frame.js";

export const levelLabel = () => (state.map?.levels_are_rsrp ? "Measured RSRP (dBm)" : "Measured level (dBm)");

export function askDonor(point) {
  const [level, wrong] = [el("input", { inputMode: "decimal", placeholder: "Such as -65" }), problem()];
  const levelField = field(levelLabel(), level);
  const stations = [
    ["", "A distant station, as measured"],
    ...state.settings.transmitters.map(({ name }) => [name, `${name}, as predicted`]),
  ];
  const station = select(stations, "", (name) => (levelField.hidden = Boolean(name)));
  const fields = [levelField, stations.length > 1 && field("It hears", station)];
  const remark = note(
    "The level of one carrier at the antenna's connector. Afterwards, drag the antenna's handle to aim it.",
  );
  showDialog("Add a donor antenna", [fields, remark, wrong, dialogButtons("Add")], () => {
    const level_dbm = parseNumber(level.value);
    if (!station.value && !(level_dbm < 0)) return tell(wrong, "Give the level in dBm, with its minus sign.");
    closeDialog();
    addDevice("donors", point, station.value ? { station: station.value } : { level_dbm });
  });
}
