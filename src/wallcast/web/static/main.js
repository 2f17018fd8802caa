// Keeps the page in step with the settings.

import { ask, askMap, call, latest } from "./api.js";
import { askSuggest, downloadReport, save, showShortcuts } from "./dialogs.js";
import { byId, el, options } from "./dom.js";
import { drawHeat, drawOverlay, drawPlan, heatImage } from "./draw.js";
import { onKey } from "./keys.js";
import { drawPanel } from "./panels.js";
import { within } from "./pick.js";
import { drawCoverage, drawLegend, drawTip } from "./readouts.js";
import { emit, floor, history, on, open, redo, state, undo } from "./state.js";
import { TOOLS, listen, setTool } from "./tools.js";
import { changed, fit, toDrawing } from "./view.js";

const NOTICE_MS = 5000;
const fetched = {}; // by what was fetched, the settings that it is for
const due = new Set();
let pointer = null;
let pressed = false;
let panelOwed = false;
let noticeTimer;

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

const showError = (message) => Object.assign(byId("error"), { textContent: message ?? "", hidden: !message });

function notice(textContent, lasting = false) {
  clearTimeout(noticeTimer);
  Object.assign(byId("notice"), { textContent, hidden: false });
  if (!lasting) noticeTimer = setTimeout(() => (byId("notice").hidden = true), NOTICE_MS);
}

// Whether `fetch` ran, which it does only if these values have changed.
async function when(name, values, fetch) {
  const key = JSON.stringify(values);
  if (fetched[name] === key) return false;
  await fetch();
  fetched[name] = key;
  return true;
}

async function fetchPlan(settings) {
  byId("busy").hidden = false;
  state.plan = await ask("POST", "plan", { settings }).finally(() => (byId("busy").hidden = true));
  const levels = state.plan.floors.map((one) => one.level);
  if (!levels.includes(state.level)) state.level = state.plan.ground ?? 0;
  if (state.selected?.walls) state.selected = null;
  if (state.plan.error && !fetched.plan) state.tab = "drawing";
  byId("level").replaceChildren(...options(levels.map((level) => [level, `Level ${level}`]).reverse()));
  Object.assign(byId("level"), { hidden: levels.length < 2, value: state.level });
}

async function fetchSource(settings) {
  const source = await ask("POST", "source", { settings, level: state.level });
  for (const layer of source.layers) layer.lines = new Float32Array(Uint8Array.from(atob(layer.lines), (c) => c.charCodeAt(0)).buffer);
  state.source = source;
}

async function fetchBackdrop(settings) {
  const response = await call("POST", "backdrop", { settings, level: state.level });
  const box = response.headers.get("x-box")?.split(",").map(Number);
  state.backdrop = box && { image: await createImageBitmap(await response.blob()), box };
}

const refresh = latest(async () => {
  const [settings, movedAt] = [structuredClone(state.settings), state.movedAt];
  state.movedAt = null;
  document.body.ariaBusy = "true";
  try {
    const reading = state.choices.reading_keys.map((key) => settings[key]);
    const news = [await when("plan", reading, () => fetchPlan(settings))];
    // The lines behind a floor that was moved depend on the reading.
    const moved = settings.floors.length > 0 || state.plan.floors.length > 1;
    news.push(
      await when("source", [state.level, settings.page, moved && reading], () => fetchSource(settings)),
      await when("backdrop", [settings.page, moved && [state.level, reading]], () => fetchBackdrop(settings)),
    );
    await when("view", [settings.part, settings.window, settings.page, settings.stack], fit);
    if (news.includes(true)) changed();
    if (state.plan.error) throw new Error(state.plan.error);
    const { level, kind } = state;
    const map = await askMap({ settings, level, kind });
    state.map = { ...map, level, picture: map.image && heatImage(map) };
    showError(null);
  } catch (error) {
    state.map = null; // an old map must not pass for the new one
    showError(error.message);
  }
  drawHeat();
  drawCoverage();
  paint(drawOverlay);
  if (movedAt) paint(() => performance.measure("move to paint", { start: movedAt }));
  else paint(drawLegend, drawChrome);
  document.body.ariaBusy = "false";
});

const probe = latest(async () => {
  const pixel = pointer;
  const point = pixel && toDrawing(pixel);
  const wanted = pixel && state.map?.image && floor() && within(floor().area, point);
  const path = wanted && (await ask("POST", "probe", { settings: state.settings, level: state.level, band: state.map.band, point }).catch(() => null));
  state.probe = path && pointer ? { ...path, point } : null;
  drawTip(pixel);
  paint(drawOverlay);
});

function drawChrome() {
  const { canUndo, canRedo, unsaved } = history();
  [byId("undo").disabled, byId("redo").disabled] = [!canUndo, !canRedo];
  byId("saved").textContent = unsaved ? "· unsaved changes" : "";
  byId("hint").textContent = TOOLS[state.tool].hint;
  for (const tool of byId("tools").children) tool.ariaPressed = String(tool.name === state.tool);
  // Redrawing would swallow a click that is under way, or what is being typed.
  const active = document.activeElement;
  panelOwed = pressed || (active.matches("#panel input") && active.dataset.typed === "yes") || active.matches("#panel select[data-open]");
  if (state.plan && !panelOwed) drawPanel();
}

function toolButton([name, { title, key, icon }]) {
  const [svg, path] = ["svg", "path"].map((tag) => document.createElementNS("http://www.w3.org/2000/svg", tag));
  svg.setAttribute("viewBox", "0 0 24 24");
  path.setAttribute("d", icon);
  svg.append(path);
  return el("button", { name, title: `${title} (${key.toUpperCase()})`, onclick: () => setTool(name) }, svg, title);
}

function watchPanel() {
  const side = document.querySelector("aside");
  const settle = () => panelOwed && paint(drawChrome);
  side.addEventListener("pointerdown", ({ target }) => {
    if (target.matches("select")) target.dataset.open = "";
    else pressed = true;
  });
  addEventListener("pointerup", () => {
    pressed = false;
    settle();
  });
  side.addEventListener("input", ({ target }) => (target.dataset.typed = "yes"));
  side.addEventListener("change", ({ target }) => {
    delete target.dataset.open;
    target.dataset.typed = target.ariaInvalid === "true" ? "yes" : "";
  });
  side.addEventListener("focusout", settle);
}

function wire() {
  on("settings", () => {
    paint(drawOverlay);
    refresh();
  });
  on("panel", () => paint(drawChrome));
  on("overlay", () => paint(drawOverlay));
  on("view", () => paint(drawHeat, drawPlan, drawOverlay));
  on("notice", notice);
  on("failed", showError);
  on("lit", (name) => {
    state.litLayer = name;
    paint(drawPlan);
  });
  on("hover", (pixel) => {
    pointer = pixel;
    probe();
  });
  on("level", (level) => {
    if (level === state.level) return;
    Object.assign(state, { level, selected: null, sketch: [], probe: null });
    byId("level").value = level;
    changed();
    refresh();
  });
  const clicks = { undo, redo, fit, suggest: askSuggest, report: downloadReport, save: () => save(), help: () => showShortcuts(TOOLS) };
  for (const [id, onclick] of Object.entries(clicks)) byId(id).onclick = onclick;
  byId("notice").onclick = () => (byId("notice").hidden = true);
  byId("level").onchange = ({ target }) => emit("level", Number(target.value));
  byId("kind").onchange = ({ target }) => {
    state.kind = target.value;
    refresh();
  };
  addEventListener("keydown", onKey);
  addEventListener("beforeunload", (event) => history().unsaved && event.preventDefault());
  new ResizeObserver(changed).observe(byId("stage"));
  watchPanel();
  listen();
}

const site = await ask("GET", "site").catch((error) => showError(error.message) && null);
if (site) {
  open(site.settings);
  state.choices = site.choices;
  document.title = `${site.name} · wallcast`;
  byId("name").textContent = site.name;
  byId("save").title = `Ctrl+S: ${site.file}`;
  byId("tools").append(...Object.entries(TOOLS).map(toolButton));
  byId("kind").append(...options(site.choices.kinds));
  wire();
  drawChrome();
  refresh();
}
