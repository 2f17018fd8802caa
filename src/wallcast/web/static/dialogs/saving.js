// Save the site file.

import { about, ask } from "../api.js";
import { notify, showFailure } from "../banners.js";
import { changesApplied } from "../changes.js";
import { byId, el } from "../dom.js";
import { emit, markSaved, snapshot, state } from "../state.js";
import { closeDialog, dialogButtons, showDialog } from "./frame.js";

// A reload, or a server that has been started again, then opens these files.
export function remember(names) {
  state.site.names = names;
  if (names.length) history.replaceState(null, "", `?${new URLSearchParams(names.map((name) => ["open", name]))}`);
}

export async function save(overwrite = false) {
  document.activeElement.blur();
  await changesApplied();
  const text = snapshot();
  try {
    const { notice, file, names } = await ask("PUT", "site", about({ overwrite }));
    markSaved(text);
    remember(names);
    byId("save").title = `Ctrl+S: ${file}`;
    notify(notice);
    emit("panel");
  } catch (error) {
    if (error.status !== 409) return showFailure(`Not saved. ${error.message}`);
    showDialog("Overwrite the site file?", [el("p", {}, error.message), dialogButtons("Overwrite")], () => {
      closeDialog();
      save(true);
    });
  }
}
