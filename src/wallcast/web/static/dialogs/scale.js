// Set the scale from a length that is known.

import { notify } from "../banners.js";
import { el, field, parseNumber, select } from "../dom.js";
import { changeByRules, setSetting } from "../edits.js";
import { change, drawingAt, state } from "../state.js";
import { closeDialog, dialogButtons, problem, showDialog, tell } from "./frame.js";

const NO_SCALE = { units: undefined, scale: undefined, measure: undefined };

// Floors from different files or pages each have a scale of their own.
function setScale(metresPerUnit, point) {
  const { settings, plan } = state;
  const place = drawingAt(point);
  const sheets = plan.drawings.map(({ sheet }) => sheet.join());
  const hasOwn = settings.floors.some((entry) => Object.keys(NO_SCALE).some((key) => entry[key] !== undefined));
  if (!settings.floors.length || (new Set(sheets).size === 1 && !hasOwn)) return setSetting("units", metresPerUnit);
  if (!plan.error) return changeByRules("rescale_drawing", { drawing: place, factor: metresPerUnit / plan.axis_m[0] });
  const sharing = settings.floors.filter((_, other) => sheets[other] === sheets[place]);
  change(() => sharing.forEach((entry) => Object.assign(entry, NO_SCALE, { units: metresPerUnit })));
}

export function askLength([from, to]) {
  if (state.plan.geographic) return notify("This plan is in longitude and latitude, so its scale is known.");
  const [length, wrong] = [el("input", { inputMode: "decimal" }), problem()];
  const unit = select([[1, "metres"], [0.3048, "feet"]], 1, () => {});
  showDialog("Set the scale", [field("True length", length), field("In", unit), wrong, dialogButtons("Set")], () => {
    const metres = parseNumber(length.value) * Number(unit.value);
    if (!(metres > 0 && metres < Infinity)) return tell(wrong, "Give a length above 0.");
    closeDialog();
    setScale(Number((metres / Math.hypot(to[0] - from[0], to[1] - from[1])).toPrecision(6)), from);
  });
}
