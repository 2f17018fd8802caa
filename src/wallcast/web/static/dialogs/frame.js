// The one dialog, which each question and each long wait fills in turn.

import { cancel } from "../api.js";
import { button, byId, el, progressOf, row } from "../dom.js";

const dialog = byId("dialog");

// Enter runs `confirm`, if there is one.
export function showDialog(title, children, confirm) {
  const onsubmit = (event) => {
    event.preventDefault();
    confirm?.();
  };
  dialog.oncancel = null;
  dialog.replaceChildren(el("form", { onsubmit }, el("h2", {}, title), children));
  if (!dialog.open) dialog.showModal();
}

export const closeDialog = () => dialog.close();
export const dialogButtons = (word, ...others) =>
  row(button("Cancel", closeDialog), ...others, el("button", { className: "primary" }, word));
export const closeButton = (...others) => row(...others, button("Close", closeDialog));
export const problem = () => el("p", { className: "failure", role: "alert", hidden: true });
export const tell = (node, textContent) => Object.assign(node, { textContent, hidden: !textContent });

// Shows the progress of `work`, which is given a function to pass its task's state to. Gives its result, or null if it
// was cancelled. With `stopWord`, a further button ends the work early and keeps what it has.
export async function waitFor(title, work, stopWord) {
  const shown = el("div", {}, progressOf({ what: "Starting" }));
  let [task, stopped, cancelled] = [null, false, false];
  const stop = () => {
    stopped = true;
    if (task) cancel(task);
  };
  const giveUp = () => {
    cancelled = true;
    stop();
    closeDialog();
  };
  showDialog(title, [shown, row(button("Cancel", giveUp), stopWord && button(stopWord, stop))]);
  dialog.oncancel = giveUp;
  try {
    const result = await work((now) => {
      if (stopped && !task) cancel(now);
      task = now;
      shown.replaceChildren(...progressOf(now));
    });
    return cancelled ? null : result;
  } catch (error) {
    if (cancelled) return null;
    throw error;
  } finally {
    if (!cancelled) closeDialog();
  }
}
