// The actions that ask something first, or take a while.

import { ask, call } from "./api.js";
import { button, closeDialog, dialogButtons, el, field, parseNumber, select, showDialog } from "./dom.js";
import { changesApplied, setSetting } from "./edits.js";
import { change, emit, markSaved, snapshot, state } from "./state.js";

const POLL_MS = 150;
const problem = () => el("p", { className: "warning", role: "alert", hidden: true });
const tell = (node, textContent) => Object.assign(node, { textContent, hidden: false });

export function askLength(drawn) {
  if (state.plan.geographic) return emit("notice", "This plan is in longitude and latitude, so its scale is known.");
  const [length, wrong] = [el("input", { inputMode: "decimal" }), problem()];
  const unit = select([[1, "metres"], [0.3048, "feet"]], 1, () => {});
  showDialog("Set the scale", [field("True length", length), field("In", unit), wrong, dialogButtons("Set")], () => {
    const metres = parseNumber(length.value) * Number(unit.value);
    if (!(metres > 0 && metres < Infinity)) return tell(wrong, "Give a length above 0.");
    closeDialog();
    setSetting("units", Number((metres / drawn).toPrecision(6)));
  });
}

export async function askSuggest() {
  await changesApplied();
  const sources = state.settings.transmitters.length + state.settings.donors.length > 0;
  const wifi = state.map?.settings.link.wifi;
  const amplifiers = sources ? [["repeaters", "Repeaters"], ["das", "Distributed antennas"]] : [];
  const what = select([...amplifiers, ["stations", wifi ? "Access points" : "Base stations"]], sources && !wifi ? "repeaters" : "stations", () => {});
  const [count, wrong] = [el("input", { inputMode: "numeric", placeholder: "The fewest that meet the target" }), problem()];
  const note = el("p", { className: "muted" }, "The devices that are there stay. Zones and the target are kept to.");
  showDialog("Suggest devices", [field("Add", what), field("How many", count), note, wrong, dialogButtons("Search")], async () => {
    const wanted = parseNumber(count.value);
    if (wanted !== undefined && !Number.isInteger(wanted)) return tell(wrong, "Give a whole number, or leave it empty.");
    const body = { settings: state.settings, count: wanted, stations: what.value === "stations", system: what.value === "stations" ? undefined : what.value };
    await ask("POST", "search", body).then(follow, (error) => tell(wrong, error.message));
  });
}

async function follow(search) {
  const [step, bar] = [el("p"), el("progress", { max: 1 })];
  const stop = () => call("DELETE", "search").catch(() => {});
  const buttons = el("div", { className: "row" }, button("Cancel", closeDialog), button("Stop and keep the best", stop));
  let cancelled = false;
  const dialog = showDialog("Searching", [step, bar, buttons]);
  dialog.onclose = () => {
    cancelled = true;
    stop();
  };
  while (!search.done && !cancelled) {
    [step.textContent, bar.value] = [search.what, search.share];
    await new Promise((resolve) => setTimeout(resolve, POLL_MS));
    search = await ask("GET", "search").catch((error) => ({ done: true, error: error.message }));
  }
  if (cancelled || !dialog.open) return;
  dialog.onclose = null;
  closeDialog();
  if (search.error) return emit("failed", search.error);
  const { transmitters, donors, network, repeaters } = search.settings;
  change((settings) => Object.assign(settings, { transmitters, donors, network, repeaters }));
  emit("notice", search.lines.join("\n"), true);
}

export async function save(overwrite = false) {
  document.activeElement.blur();
  await changesApplied();
  const text = snapshot();
  try {
    const { notice } = await ask("PUT", "site", { settings: state.settings, overwrite });
    markSaved(text);
    emit("notice", notice);
    emit("panel");
  } catch (error) {
    if (error.status !== 409) return emit("failed", `Not saved. ${error.message}`);
    showDialog("Overwrite the site file?", [el("p", {}, error.message), dialogButtons("Overwrite")], () => {
      closeDialog();
      save(true);
    });
  }
}

export async function downloadReport() {
  await changesApplied();
  emit("notice", "Making the report…");
  try {
    const page = await (await call("POST", "report", { settings: state.settings, kind: state.kind })).blob();
    el("a", { href: URL.createObjectURL(page), download: "report.html" }).click();
    emit("notice", "The report is in your downloads.");
  } catch (error) {
    emit("failed", error.message);
  }
}

export function showShortcuts(tools) {
  const keys = [
    ...Object.values(tools).map(({ key, title }) => [key.toUpperCase(), title]),
    ["Arrows", "Move the device 10 cm; with Shift, 1 m"],
    ["[ and ]", "Turn the antenna"],
    ["Delete", "Delete what is selected"],
    ["Page Up, Down", "Change floor"],
    ["F, + and -", "Fit, and zoom"],
    ["Ctrl+Z", "Undo; with Shift, redo"],
    ["Ctrl+S", "Save"],
  ];
  const rows = keys.map(([key, what]) => el("div", { className: "field" }, el("strong", {}, key), what));
  showDialog("Keyboard shortcuts", [...rows, el("div", { className: "row" }, button("Close", closeDialog))]);
}
