// Opens a site, and keeps the page in step with its settings.

import { ask } from "./api.js";
import { dropOutdated, notify } from "./banners.js";
import { askExport, askReport } from "./dialogs/downloads.js";
import { remember, save } from "./dialogs/saving.js";
import { askSuggest } from "./dialogs/suggest.js";
import { byId, el, heading, icon, note } from "./dom.js";
import { placeHeat, shownImage } from "./draw/heat.js";
import { drawOverlay } from "./draw/overlay.js";
import { drawPlan, showsNeighbour } from "./draw/plan.js";
import { drawHeadline } from "./headline.js";
import { onKey, showShortcuts } from "./keys.js";
import { drawPanel, watchPanel } from "./panels/tabs.js";
import { listen } from "./pointer.js";
import { drawLegend } from "./readouts.js";
import { probe, refresh, showWhetherBusy } from "./refresh.js";
import { chooseSite } from "./start.js";
import { emit, on, open, redo, selectedDevice, standing, state, undo } from "./state.js";
import { TOOLS, setTool } from "./tools.js";
import { changed, fit } from "./view.js";

const due = new Set();
const seen = {}; // by name, the values that something was last made for

function hasChanged(name, ...values) {
  const before = seen[name];
  seen[name] = JSON.stringify(values);
  return seen[name] !== before;
}

function paint(...painters) {
  if (!due.size) {
    requestAnimationFrame(() => {
      const now = [...due];
      due.clear();
      now.forEach((painter) => painter());
    });
  }
  painters.forEach((painter) => due.add(painter));
}

function drawChrome() {
  const { canUndo, canRedo, unsaved } = standing();
  [byId("undo").disabled, byId("redo").disabled] = [!canUndo, !canRedo];
  byId("saved").textContent = unsaved ? "· unsaved changes" : "";
  byId("hint").textContent = TOOLS[state.tool].hint;
  for (const tool of byId("tools").querySelectorAll("button")) tool.ariaPressed = String(tool.name === state.tool);
  drawLegend();
  drawPanel();
}

// Some tabs show more on the plan, or need more from the server.
function followTab() {
  if (hasChanged("plan", showsNeighbour(), Boolean(shownImage()), shownImage()?.area)) paint(drawPlan);
  if (hasChanged("tab", state.tab) && ["rooms", "survey"].includes(state.tab)) refresh();
  paint(drawChrome, drawOverlay);
}

function toolButton([name, { group, title, key, icon: outline }]) {
  const control = el(
    "button",
    { name, title: `${title} (${key.toUpperCase()})`, onclick: () => setTool(name) },
    icon(outline, 24),
    title,
  );
  return group ? [heading(group), control] : [control];
}

function changeLevel(level) {
  if (level === state.level) return;
  // A device stays selected, since its cable may run over several floors.
  Object.assign(state, {
    level,
    selected: selectedDevice() ? state.selected : null,
    sketch: state.from ? state.sketch : [],
    probe: null,
  });
  byId("level").value = level;
  changed();
  refresh();
}

function wire() {
  on("settings", () => {
    dropOutdated();
    paint(drawOverlay);
    refresh();
  });
  on("refreshed", (movedAt) => {
    if (
      hasChanged(
        "amplifiers",
        state.map?.bad_loops.map(({ names }) => names),
        state.map?.units.map(({ power_dbm }) => power_dbm === null),
      )
    )
      paint(drawOverlay);
    if (movedAt) paint(() => performance.measure("move to paint", { start: movedAt }));
    if (!state.isMoving) followTab();
  });
  on("panel", followTab);
  on("working", showWhetherBusy);
  on("overlay", () => paint(drawOverlay));
  on("view", () => paint(placeHeat, drawPlan, drawOverlay));
  on("lit", (name) => {
    state.litLayer = name;
    paint(drawPlan);
  });
  on("hover", probe);
  on("level", changeLevel);
  const clicks = { undo, redo, fit, suggest: askSuggest, export: askExport, report: askReport, help: showShortcuts };
  for (const [id, onclick] of Object.entries(clicks)) byId(id).onclick = () => state.plan && onclick();
  byId("save").onclick = () => save();
  byId("open").onclick = () => location.assign("?start");
  byId("level").onchange = ({ target }) => emit("level", Number(target.value));
  for (const id of ["kind", "band"]) {
    byId(id).onchange = ({ target }) => {
      state[id] = target.value || undefined;
      refresh();
    };
  }
  // The browser would leave the page to show the file.
  document.ondragover = document.ondrop = (event) => {
    event.preventDefault();
    if (event.type === "drop")
      notify("For another plan, use Open. A further floor is added in the Floors tab, and a survey in the Survey tab.");
  };
  addEventListener("keydown", onKey);
  addEventListener("beforeunload", (event) => standing().unsaved && event.preventDefault());
  new ResizeObserver(changed).observe(byId("stage"));
  watchPanel();
  listen();
}

function show({ site, name, file, settings, choices }) {
  Object.assign(state, { site, choices });
  remember(site.names);
  open(settings);
  document.title = `${name} · wallcast`;
  byId("name").textContent = name;
  byId("save").title = `Ctrl+S: ${file}`;
  byId("tools").append(...Object.entries(TOOLS).flatMap(toolButton));
  byId("planner").hidden = false;
  wire();
  drawHeadline();
  drawChrome();
  refresh();
}

const server = await ask("GET", "start").catch((error) =>
  document.body.replaceChildren(note(error.message, "failure")),
);
if (server) {
  const query = new URLSearchParams(location.search);
  const names = query.getAll("open");
  state.limits = server.limits;
  show(await chooseSite(server, (names.length > 0 || (server.has_site && !query.has("start"))) && { names }));
}
