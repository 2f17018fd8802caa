// The side panel and its tabs.

import { byId, capitalised, el, note } from "../dom.js";
import { emit, on, state } from "../state.js";
import { devicesTab } from "./devices.js";
import { drawingTab } from "./drawing.js";
import { floorsTab } from "./floors.js";
import { radioTab } from "./radio.js";
import { roomsTab } from "./rooms.js";
import { surveyTab } from "./survey.js";

const warnings = () => state.map?.warnings ?? state.plan?.warnings ?? [];
const warningsTab = () =>
  warnings().length ? warnings().map((line) => note(line, "warning")) : [note("There are none.")];
// In the order of a job.
const TABS = {
  drawing: drawingTab,
  floors: floorsTab,
  radio: radioTab,
  rooms: roomsTab,
  devices: devicesTab,
  survey: surveyTab,
  warnings: warningsTab,
};

const panel = byId("panel");
let isPressed = false;
let isOwed = false;

function tabButton(tab) {
  const title = capitalised(tab) + (tab === "warnings" && warnings().length ? ` (${warnings().length})` : "");
  const onclick = () => {
    if (tab !== state.tab) Object.assign(state, { tab, selected: null });
    panel.scrollTop = 0;
    emit("panel");
  };
  return el("button", { role: "tab", ariaSelected: String(state.tab === tab), onclick }, title);
}

export function drawPanel() {
  // Redrawing would swallow a click that is under way, or what is being typed.
  const active = document.activeElement;
  isOwed =
    isPressed ||
    (active.matches("#panel input") && active.dataset.typed === "yes") ||
    active.matches("#panel select[data-open]");
  if (!state.plan || isOwed) return;
  byId("tabs").replaceChildren(...Object.keys(TABS).map(tabButton));
  const named = (label) =>
    [...panel.querySelectorAll("input, select")].filter((control) => control.ariaLabel === label);
  const place = panel.contains(active) ? named(active.ariaLabel).indexOf(active) : -1;
  panel.replaceChildren(el("div", {}, TABS[state.tab]()));
  const again = named(active.ariaLabel)[place];
  again?.focus({ preventScroll: true });
  again?.select?.();
}

export function watchPanel() {
  const side = document.querySelector("aside");
  const settle = () => isOwed && emit("panel");
  side.addEventListener("pointerdown", ({ target }) => {
    if (target.matches("select")) target.dataset.open = "";
    else isPressed = true;
  });
  addEventListener("pointerup", () => {
    isPressed = false;
    settle();
  });
  side.addEventListener("input", ({ target }) => (target.dataset.typed = "yes"));
  side.addEventListener("change", ({ target }) => {
    delete target.dataset.open;
    target.dataset.typed = target.ariaInvalid === "true" ? "yes" : "";
  });
  side.addEventListener("focusout", settle);
  on("chosen", () => state.selected && (panel.scrollTop = 0));
}
