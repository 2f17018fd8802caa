// The changes that the server makes to the settings, one after another.

import { about, run, upload } from "./api.js";
import { notify, showFailure, showingProgress } from "./banners.js";
import { chooseFiles } from "./dom.js";
import { change, commit, emit, snapshot } from "./state.js";

export const setSetting = (name, value) => changeByRules("set_settings", { settings: { [name]: value ?? null } });
export const takeSettings = (settings, amends) => change((own) => makeEqual(own, settings), amends);

let pending = Promise.resolve();
let waiting = 0;
// Whatever sends the settings off for good waits for this first, or it would miss a value that was just typed.
export const changesApplied = () => pending;
export const isChanging = () => waiting > 0;

// Runs `work` after the changes before it, and gives its result or, if it fails, nothing.
export function inTurn(what, work, failed = showFailure) {
  waiting += 1;
  emit("working");
  const done = pending.then(() => showingProgress(what, work)).catch((error) => void failed(error.message));
  pending = done.then(() => {
    waiting -= 1;
    commit(); // after a failure, shows the old value again
  });
  return done;
}

// What else must change with a setting, a device or a floor is the library's business, so the server makes these changes.
export function changeByRules(name, values, amends = false) {
  return inTurn("Working", async (watch) => {
    let sent, answer;
    do {
      sent = snapshot();
      answer = await run("change", about({ change: name, arguments: values }), watch);
    } while (sent !== snapshot()); // something was dragged or drawn meanwhile
    takeSettings(answer.settings, amends);
    const said = [
      ...(answer.warnings ?? []),
      ...answer.losses,
      ...(answer.losses.length ? ["Undo takes the change back."] : []),
    ];
    if (said.length) notify(said.join("\n"), true);
    return answer;
  });
}

// Lets the user pick files for the site, and gives their paths in the planner's folder; none if they are refused.
export async function attachFiles(multiple = false, failed = showFailure) {
  const files = await chooseFiles(multiple);
  return (await inTurn("Copying", (watch) => upload(files, watch), failed)) ?? [];
}

// In place, since the panel's controls hold on to the objects within.
function makeEqual(target, source) {
  const isObject = (value) => typeof value === "object" && value !== null;
  if (Array.isArray(target)) target.length = source.length;
  for (const key of Object.keys(target)) if (!Object.hasOwn(source, key)) delete target[key];
  for (const [key, value] of Object.entries(source)) {
    const isAlike =
      Object.hasOwn(target, key) &&
      isObject(target[key]) &&
      isObject(value) &&
      Array.isArray(value) === Array.isArray(target[key]);
    if (isAlike) makeEqual(target[key], value);
    else setOwn(target, key, value);
  }
}

// A layer or a material may have any name, "__proto__" too.
export const setOwn = (table, key, value) =>
  Object.defineProperty(table, key, { value, enumerable: true, writable: true, configurable: true });
