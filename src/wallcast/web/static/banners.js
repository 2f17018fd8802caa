// What is said over the plan. Each banner has a cause, and goes when that does.

import { button, byId, el, progressOf } from "./dom.js";
import { snapshot, state } from "./state.js";

const NOTICE_MS = 5000;
const SLOW_MS = 300; // quicker work needs no sign
let fault = null; // why there is no map
let failure = null; // of something that the user asked for
let saidOf = null; // the settings that the notice and the failure are about
let noticeTimer;
const working = new Map(); // the state of each piece of work that is slow, by its token

function fill(id, words, close) {
  if (!words && byId(id).hidden) return;
  const closer = close && Object.assign(button("×", close), { ariaLabel: "Dismiss" });
  Object.assign(byId(id), { hidden: !words }).replaceChildren(
    ...(words ? [el("span", {}, words), closer].filter(Boolean) : []),
  );
}

const drawError = () =>
  fill(
    "error",
    [failure, !failure?.includes(fault) && fault].filter(Boolean).join("\n"),
    failure && (() => showFailure(null)),
  );

export function showFault(message) {
  if (message === fault) return;
  fault = message;
  drawError();
}

export function showFailure(message) {
  [failure, saidOf] = [message, snapshot()];
  if (message) fill("notice", null);
  drawError();
}

// A lasting notice stays until the site changes. Any notice shows that the last failure is past.
export function notify(words, lasting = false) {
  clearTimeout(noticeTimer);
  showFailure(null);
  fill("notice", words, () => fill("notice", null));
  if (!lasting) noticeTimer = setTimeout(() => fill("notice", null), NOTICE_MS);
}

export function dropOutdated() {
  if (saidOf === null || saidOf === snapshot()) return;
  notify(null);
  saidOf = null;
}

export const drawLoops = () => fill("loop", state.map?.bad_loops.map(({ text }) => text).join("\n"));

function drawBusy() {
  const shown = [...working.values()].at(-1);
  Object.assign(byId("busy"), { hidden: !shown }).replaceChildren(...(shown ? progressOf(shown) : []));
}

// Shows the progress of `work` in a corner, once it has taken a while. It is given a function to pass a task's state to.
export async function showingProgress(what, work) {
  const token = {};
  const watch = (task) => {
    working.set(token, task.what === "Starting" ? { what } : task);
    drawBusy();
  };
  const timer = setTimeout(() => working.has(token) || watch({ what }), SLOW_MS);
  try {
    return await work(watch);
  } finally {
    clearTimeout(timer);
    if (working.delete(token)) drawBusy();
  }
}
