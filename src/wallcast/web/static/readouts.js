// The legend, and the tip under the pointer.

import { byId, el } from "./dom.js";
import { LINK } from "./draw/pen.js";
import { NEIGHBOUR, showsNeighbour, wallStyle } from "./draw/plan.js";
import { ERROR_COLOURS, ERROR_EDGES_DB, showsLevels, showsSurvey } from "./draw/survey.js";
import { floor, levelTitle, neighbour, state } from "./state.js";
import { size } from "./view.js";

const MOST_SERVERS = 20;
const rgb = (colour) => `rgb(${colour.join()})`;
const key = (text, background, className = "") => el("span", {}, el("i", { className, style: { background } }), text);

// A bar of steps, with a line of texts under it for each list of those at the edges between them.
function stepKeys(title, colours, ...edges) {
  const style = { width: `${100 / colours.length}%` };
  const line = (texts) =>
    texts.length > 0 &&
    el(
      "div",
      { className: "ends edges" },
      texts.map((text) => el("span", { style }, String(text))),
    );
  return [
    title,
    el(
      "div",
      { className: "bar" },
      colours.map((background) => el("span", { style: { background } })),
    ),
    edges.map(line),
  ];
}

function colourKeys({ colours, range: [low, high], threshold, title, margins, servers }) {
  if (margins)
    return [
      el("div", {}, el("strong", {}, title)),
      stepKeys(margins.title, colours.map(rgb), margins.edges, margins.levels),
    ].flat();
  const shade = (value) => Math.min(Math.max((value - low) / (high - low), 0), 1);
  const colour = (value) => rgb(colours[Math.round(shade(value) * (colours.length - 1))]);
  if (servers)
    return [
      title,
      el(
        "div",
        { className: "keys" },
        servers.slice(0, MOST_SERVERS).map((name, i) => key(name, colour(i), "block")),
      ),
    ];
  const mark = threshold !== null && el("i", { style: { left: `${100 * shade(threshold)}%` } });
  const ends = [Math.ceil(low) + 0, Math.round((low + high) / 2), Math.floor(high)];
  return [
    title,
    el(
      "div",
      { className: "bar", style: { background: `linear-gradient(to right, ${colours.map(rgb).join()})` } },
      mark,
    ),
    el(
      "div",
      { className: "ends" },
      ends.map((value) => el("span", {}, String(value))),
    ),
  ];
}

export function drawLegend() {
  const image = state.map?.image;
  const styles = new Map((floor()?.walls ?? []).map((wall) => wallStyle(wall).slice(0, 2)));
  const keys = [...styles].sort().map(([name, colour]) => key(name, colour));
  if (state.plan?.doubts.some(({ level }) => level === state.level)) keys.push(key("Check here", LINK));
  if (showsNeighbour()) keys.push(key(levelTitle(neighbour().level), NEIGHBOUR));
  if (image && image.threshold !== null)
    keys.push(key("Below target", "repeating-linear-gradient(135deg, #b5372f 0 3px, #dd9a8f 3px 5px)", "block"));
  const errors =
    showsSurvey() && !showsLevels() && stepKeys("Survey: measured less predicted (dB)", ERROR_COLOURS, ERROR_EDGES_DB);
  byId("legend").replaceChildren(
    el("div", {}, image && colourKeys(image), errors, el("div", { className: "keys" }, keys)),
  );
  byId("legend").hidden = !keys.length;
}

function tipLines({ spot, received_dbm, server, distance_m, walls, floors, room }) {
  if (spot) {
    const measured = spot.measured_dbm === null ? "Not heard" : `Measured ${spot.measured_dbm} dBm`;
    return [measured, `From ${spot.name}`, `Predicted ${spot.predicted_dbm} dBm`];
  }
  const kinds = Map.groupBy(walls, (wall) => `${wall.material} ${wall.kind}`);
  const lines = [...kinds].map(([name, some]) => `${some.length} × ${name}, ${Number(some[0].loss_db.toFixed(1))} dB`);
  const over_db = state.map?.settings.target_dbm - state.map?.settings.target_rsrp_dbm;
  const level = `${received_dbm.toFixed(1)} dBm${over_db ? `, RSRP ${(received_dbm - over_db).toFixed(1)}` : ""}`;
  return [
    level,
    room,
    `From ${server}, ${distance_m.toFixed(1)} m away`,
    ...(lines.length ? lines : ["No walls"]),
    floors && `${floors} × floor slab`,
  ];
}

export function drawTip(pixel) {
  const tip = Object.assign(byId("tip"), { hidden: !state.probe });
  if (!state.probe) return;
  tip.textContent = tipLines(state.probe).filter(Boolean).join("\n");
  const [left, top] = [tip.offsetWidth, tip.offsetHeight].map((length, axis) =>
    pixel[axis] + 18 + length < size()[axis] ? pixel[axis] + 16 : pixel[axis] - 16 - length,
  );
  Object.assign(tip.style, { left: `${left}px`, top: `${top}px` });
}
