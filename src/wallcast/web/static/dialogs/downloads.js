// The report, and every other file that the commands write.

import { about, call, run } from "../api.js";
import { notify, showFailure } from "../banners.js";
import { changesApplied } from "../changes.js";
import { fileMenu } from "../controls.js";
import { button, checkbox, el, field, note, text, tick } from "../dom.js";
import { change, state } from "../state.js";
import { dialogButtons, problem, showDialog, tell, waitFor } from "./frame.js";

const KEPT_MS = 60_000; // the browser has long copied the file by then
const ticked = { formats: new Set(["png"]), kinds: new Set() }; // as the dialog was left
const COVER_HINTS = { project: "From the plan's name", date: "Today" };

export async function download(wanted, kinds) {
  await changesApplied();
  try {
    const made = await waitFor("Making the files", (watch) => run("export", about({ wanted, kinds }), watch));
    if (!made) return;
    const href = URL.createObjectURL(await (await call("GET", `tasks/${made.task}/file`)).blob());
    el("a", { href, download: made.name }).click();
    setTimeout(() => URL.revokeObjectURL(href), KEPT_MS);
    notify([`${made.name} is in your downloads.`, ...made.warnings].join("\n"), made.warnings.length > 0);
  } catch (error) {
    showFailure(error.message);
  }
}

export function askReport() {
  const wrong = problem();
  const fields = state.choices.of_cover.map((name) => {
    const { caption, help, takes_file, options } = state.choices.settings[name];
    const changed = (value) => change(({ report }) => (report[name] = value || undefined));
    const value = state.settings.report[name];
    const control = takes_file
      ? fileMenu(options, value, changed, (message) => tell(wrong, message))
      : text(value, changed, COVER_HINTS[name]);
    return Object.assign(field(caption, control), { title: help });
  });
  const buttons = dialogButtons(
    "Download PDF",
    button("Download web page", () => download(["html"])),
  );
  showDialog("The report's cover", [...fields, note("These are saved with the site."), wrong, buttons], () =>
    download(["report"]),
  );
}

export function askExport() {
  const ticks = (choices, chosen) =>
    choices.map(([name, title]) =>
      tick(
        title,
        checkbox(chosen.has(name), (on) => chosen[on ? "add" : "delete"](name)),
      ),
    );
  const further = state.choices.further_downloads.filter(([name]) => name !== "calibration" || state.survey?.fit);
  const kinds = state.choices.kinds.filter(([name]) => state.map?.kinds.includes(name));
  const chosenOf = (choices, chosen) => choices.map(([name]) => name).filter((name) => chosen.has(name));
  const columns = el(
    "div",
    { className: "columns" },
    el("div", {}, el("h3", {}, "Files"), ticks([...state.choices.formats, ...further], ticked.formats)),
    el(
      "div",
      {},
      el("h3", {}, "Kinds of map"),
      ticks(kinds, ticked.kinds),
      note("With none ticked: the signal level, and each that has a target."),
    ),
  );
  const wrong = problem();
  showDialog("Export", [columns, wrong, dialogButtons("Download")], () => {
    const wanted = chosenOf([...state.choices.formats, ...further], ticked.formats);
    if (!wanted.length) return tell(wrong, "Tick at least one of the files.");
    download(wanted, chosenOf(kinds, ticked.kinds));
  });
}
