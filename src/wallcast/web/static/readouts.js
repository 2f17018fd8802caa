// The figures round the plan: the covered share, the legend, and the tip under the pointer.

import { byId, el } from "./dom.js";
import { DOUBT, wallStyle } from "./draw.js";
import { floor, state } from "./state.js";
import { size } from "./view.js";

// Rounded down, so that a near miss never reads as the target.
const percent = (share) => `${Math.floor(share * 10 + 1e-9) / 10}%`;
const rgb = (colour) => `rgb(${colour.join()})`;
const key = (text, background, className = "") => el("span", {}, el("i", { className, style: { background } }), text);

export function drawCoverage() {
  const { map } = state;
  if (!map?.image) {
    const words = map ? "Add a transmitter to see the coverage." : "There is no map until the plan and the settings are in order.";
    return byId("coverage").replaceChildren(el("div", { id: "share" }), el("p", { className: "muted" }, words));
  }
  const own = map.levels.length > 1 && map.levels.find((one) => one.level === state.level);
  byId("coverage").replaceChildren(
    el("div", { id: "share", className: map.target_met ? "met" : "" }, percent(map.covered_percent)),
    el("div", { className: "muted" }, map.verdict, own && ` This floor: ${percent(own.covered_percent)}.`),
  );
}

function colourKeys({ colours, range: [low, high], threshold, title, unit, servers }) {
  const shade = (value) => Math.min(Math.max((value - low) / (high - low), 0), 1);
  const colour = (value) => rgb(colours[Math.round(shade(value) * (colours.length - 1))]);
  if (servers) return [title, el("div", { className: "keys" }, servers.slice(0, 20).map((name, i) => key(name, colour(i), "block")))];
  const mark = threshold !== null && el("i", { style: { left: `${100 * shade(threshold)}%` } });
  const ends = [Math.ceil(low) + 0, Math.round((low + high) / 2), Math.floor(high)];
  return [
    unit ? `${title} (${unit})` : title,
    el("div", { className: "bar", style: { background: `linear-gradient(to right, ${colours.map(rgb).join()})` } }, mark),
    el("div", { className: "ends" }, ends.map((value) => el("span", {}, String(value)))),
  ];
}

export function drawLegend() {
  const image = state.map?.image;
  const styles = new Map((floor()?.walls ?? []).map((wall) => wallStyle(wall).slice(0, 2)));
  const keys = [...styles].sort().map(([name, colour]) => key(name, colour));
  if (floor()?.doubts.length) keys.push(key("Check here", DOUBT));
  if (image && image.threshold !== null) keys.push(key("Below target", "repeating-linear-gradient(135deg, #8d8bb5 0 3px, #d3d2e4 3px 5px)", "block"));
  byId("legend").replaceChildren(...(image ? colourKeys(image) : []), el("div", { className: "keys" }, keys));
  byId("legend").hidden = !keys.length;
}

export function drawTip(pixel) {
  const tip = Object.assign(byId("tip"), { hidden: !state.probe });
  if (!state.probe) return;
  const { received_dbm, server, distance_m, walls, floors } = state.probe;
  const kinds = Map.groupBy(walls, (wall) => `${wall.material} ${wall.kind}`);
  const lines = [...kinds].map(([name, some]) => `${some.length} × ${name}, ${some[0].loss_db} dB`);
  const slabs = floors ? [`${floors} × floor slab`] : [];
  tip.textContent = [`${received_dbm.toFixed(1)} dBm`, `From ${server}, ${distance_m.toFixed(1)} m away`, ...(lines.length ? lines : ["No walls"]), ...slabs].join("\n");
  const [left, top] = [tip.offsetWidth, tip.offsetHeight].map((length, axis) =>
    pixel[axis] + 18 + length < size()[axis] ? pixel[axis] + 16 : pixel[axis] - 16 - length,
  );
  Object.assign(tip.style, { left: `${left}px`, top: `${top}px` });
}
