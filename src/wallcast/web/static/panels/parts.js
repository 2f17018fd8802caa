// What several tabs are built from.

import { button, el, heading, row } from "../dom.js";
import { deleteSelected } from "../edits.js";

// The fields of what is selected, above the rest of its tab.
export const inspector = (title, fields, buttons = [deleteButton()]) =>
  el("div", { className: "inspector" }, heading(title), fields, row(...buttons));
export const deleteButton = () => button("Delete", deleteSelected, "danger");

export function item(title, remark, isCurrent, onclick, className = "muted") {
  return el(
    "button",
    { className: "item", onclick, ariaCurrent: String(isCurrent) },
    el("span", {}, title),
    el("span", { className }, remark),
  );
}
