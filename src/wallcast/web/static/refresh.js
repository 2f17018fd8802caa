// Fetches from the server whatever a change has made out of date, and paints it.

import { about, ask, askMap, call, latest, run } from "./api.js";
import { drawLoops, showFault, showingProgress } from "./banners.js";
import { isChanging } from "./changes.js";
import { byId, options } from "./dom.js";
import { drawDoubt } from "./doubts.js";
import { drawHeat } from "./draw/heat.js";
import { showsSurvey, surveyPoints } from "./draw/survey.js";
import { drawHeadline } from "./headline.js";
import { distance, nearest, within } from "./pick.js";
import { drawTip } from "./readouts.js";
import { emit, floor, levelTitle, levels, snapshot, state } from "./state.js";
import { changed, fit, projector, toDrawing } from "./view.js";

const RETRY_MS = 2000; // while the server does not answer
const SPOT_REACH = 8; // pixels from a measured spot
const fetched = {}; // by what was fetched, the settings that it is for
let pointer = null;
let [asked, answered] = [0, 0]; // how many refreshes were asked for, and how many of those are painted

// Whether `fetch` ran, which it does only if these values have changed.
async function when(name, values, fetch) {
  const key = JSON.stringify(values);
  if (fetched[name] === key) return false;
  await fetch();
  fetched[name] = key;
  return true;
}

// The selected walls and room as they are in a new reading, if they are still there.
function selectAgain() {
  const { walls, room } = state.selected ?? {};
  const isSame = (one, other) =>
    one.line.every((value, i) => Math.abs(value - other.line[i]) * state.plan.axis_m[i % 2] < 0.001);
  const again = walls && floor()?.walls.filter((wall) => walls.some((old) => isSame(wall, old)));
  if (walls || room) state.selected = again?.length ? { walls: again } : null;
}

async function fetchPlan(settings, watch) {
  const isFirst = !state.plan;
  const plan = (state.plan = await run("plan", about({ settings }), watch));
  plan.otherMaterials = [...new Set(plan.floors.flatMap(({ walls }) => walls.map(({ material }) => material)))].filter(
    (name) => !["light", "regular"].includes(name),
  );
  // The floor that cannot be read is the one to mend.
  const faulty = plan.error && plan.drawings.find(({ scale }) => !scale);
  if (faulty) state.level = faulty.level;
  if (isFirst && !plan.error) state.level = plan.ground;
  if (!levels().includes(state.level)) state.level = plan.ground ?? levels()[0] ?? 0;
  if (isFirst && plan.error) state.tab = "drawing";
  selectAgain();
  byId("level").replaceChildren(
    ...options(
      levels()
        .map((level) => [level, levelTitle(level)])
        .reverse(),
    ),
  );
  Object.assign(byId("level"), { hidden: levels().length < 2, value: state.level });
}

async function fetchSource(settings, level) {
  const source = await ask("POST", "source", about({ settings, level }));
  for (const layer of source.layers)
    layer.lines = new Float32Array(Uint8Array.from(atob(layer.lines), (c) => c.charCodeAt(0)).buffer);
  state.source = source;
}

async function fetchBackdrop(settings, level) {
  const response = await call("POST", "backdrop", about({ settings, level }));
  const box = response.headers.get("x-box")?.split(",").map(Number);
  state.backdrop = box && { image: await createImageBitmap(await response.blob()), box };
}

async function fetchDrawing(settings, watch) {
  const reading = [...state.choices.reading_keys, "attenuation_areas"].map((key) => settings[key]);
  const isNew = await when("plan", reading, () => fetchPlan(settings, watch));
  const { level, plan } = state;
  // The lines behind a floor that was moved depend on how the floors are stacked.
  const stacking = (settings.floors.length > 0 || plan.drawings.length > 1) && [
    level,
    !plan.error,
    state.choices.stacking_keys.map((key) => settings[key]),
  ];
  const news = [
    isNew,
    await when("source", [level, settings.page, stacking], () => fetchSource(settings, level)),
    await when("backdrop", [settings.page, stacking], () => fetchBackdrop(settings, level)),
  ];
  const base = plan.drawings[0];
  await when(
    "view",
    [settings.window, settings.stack, base?.sheet, base?.part, plan.error && settings.floors.length && level],
    fit,
  );
  if (news.includes(true)) changed();
  if (isNew) drawDoubt();
}

function byName(map, earlier) {
  const named = new Map(earlier);
  for (const device of ["donors", "network", "amplifiers", "units"].flatMap((kind) => map[kind] ?? [])) {
    named.set(device.name, { ...named.get(device.name), ...device });
  }
  return named;
}

// While a device is dragged, the server maps only the band that is shown, and gives no verdict.
async function fetchMap(settings) {
  const { level, kind, map: earlier } = state;
  const moving = state.isMoving && Boolean(earlier);
  const band = moving ? earlier.shown.band : state.band;
  const map = await askMap(about({ settings, level, kind, band, moving, rooms: state.tab === "rooms" }));
  state.map = {
    ...(moving && earlier),
    ...map,
    level,
    isPartial: moving,
    byName: byName(map, moving ? earlier.byName : []),
  };
  if (moving) return;
  state.dividers = map.dividers;
  const kinds = state.choices.kinds.filter(([name]) => map.kinds.includes(name));
  const bands = map.bands.map(({ name }) => name);
  state.kind = map.kinds.includes(state.kind) ? state.kind : "power";
  state.band = bands.includes(state.band) ? state.band : undefined;
  await when("menus", [kinds, bands], () => {
    byId("kind").replaceChildren(...options(kinds));
    byId("band").replaceChildren(...options([["", "Worst band"], ...bands]));
  });
  byId("kind").value = state.kind;
  Object.assign(byId("band"), { hidden: bands.length < 2, value: state.band ?? "" });
}

async function fetchSurvey(settings, watch) {
  const { survey } = state;
  try {
    Object.assign(survey, { shown: await run("survey", about({ settings, file: survey.file }), watch), error: null });
  } catch (error) {
    if (error.isLost) throw error;
    Object.assign(survey, { shown: null, error: error.message });
  }
}

const refreshNow = latest(async () => {
  const [sent, { movedAt }, turn] = [snapshot(), state, asked];
  const settings = JSON.parse(sent);
  state.movedAt = null;
  try {
    await showingProgress("Reading the plan", (watch) => fetchDrawing(settings, watch));
    if (state.plan.error) throw new Error(state.plan.error);
    await showingProgress("Mapping", () => fetchMap(settings));
    if (state.survey && state.tab === "survey" && !state.isMoving) {
      await when("survey", [sent, state.survey.file], () =>
        showingProgress("Reading the survey", (watch) => fetchSurvey(settings, watch)),
      );
    }
    showFault(null);
  } catch (error) {
    state.map = null; // an old map must not pass for the new one
    showFault(error.message);
    if (error.isLost) setTimeout(refresh, RETRY_MS);
  }
  state.isJudged = Boolean(state.map) && !state.map.isPartial && sent === snapshot();
  [fetched.verdict, answered] = [sent, turn];
  drawHeat();
  drawHeadline();
  drawLoops();
  emit("refreshed", movedAt);
  showWhetherBusy();
});

export const showWhetherBusy = () => (document.body.ariaBusy = String(asked > answered || isChanging()));

export function refresh() {
  asked += 1;
  showWhetherBusy();
  if (state.isJudged && fetched.verdict !== snapshot()) {
    state.isJudged = false;
    drawHeadline();
  }
  refreshNow();
}

const probeNow = latest(async () => {
  const pixel = pointer;
  const point = pixel && toDrawing(pixel);
  const spot =
    pixel && showsSurvey() && nearest(surveyPoints(), ({ at }) => distance(projector()(at), pixel), SPOT_REACH);
  const wanted = pixel && !spot && state.map?.image && floor() && within(floor().area, point);
  const path =
    wanted &&
    (await ask("POST", "probe", about({ level: state.level, band: state.map.shown.band, point })).catch(() => null));
  const room = path && floor()?.rooms.find(({ polygon }) => within([polygon], point))?.name;
  state.probe = !pointer ? null : spot ? { spot } : path ? { ...path, point, room } : null;
  drawTip(pixel);
  emit("overlay");
});

export function probe(pixel) {
  pointer = pixel;
  probeNow();
}
