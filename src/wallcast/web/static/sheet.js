// Set the scale and the crop, of the whole site or of the floor that is shown.

import { changeByRules, setSetting } from "./changes.js";
import { change, drawingAt, levels, state } from "./state.js";

const NO_SCALE = { units: undefined, scale: undefined, measure: undefined };

// The `keys` that give the shown floor its scale. Floors from different files or pages each have their own, and then
// `drawing` is its place among them.
export function scaleOwner() {
  const { settings, plan } = state;
  const hasOwn = (entry) => Object.keys(NO_SCALE).some((key) => entry?.[key] !== undefined);
  if (new Set(plan.drawings.map(({ sheet }) => sheet.join())).size < 2 && !settings.floors.some(hasOwn))
    return { keys: settings };
  const drawing = drawingAt([0, 0]);
  return { drawing, keys: hasOwn(settings.floors[drawing]) ? settings.floors[drawing] : settings };
}

// `keys` has `units` or `scale`. With neither, the scale is found in the drawing.
export function setScale(keys) {
  const [{ drawing }, { settings, plan }] = [scaleOwner(), state];
  if (drawing === undefined) return keys.scale ? setSetting("scale", keys.scale) : setSetting("units", keys.units);
  if (!plan.error) return changeByRules("scale_drawing", { drawing, ...keys });
  const sharing = settings.floors.filter(
    (_, other) => plan.drawings[other].sheet.join() === plan.drawings[drawing].sheet.join(),
  );
  change(() => sharing.forEach((entry) => Object.assign(entry, NO_SCALE, keys)));
}

// Floors that are drawn apart each have a crop of their own. With no box, the crop is removed.
export function crop(box) {
  const { settings, plan } = state;
  const areApart = settings.floors.length > 0 || (levels().length > 1 && !plan.has_own_levels);
  if (!areApart || (!box && settings.window)) return setSetting("window", box);
  const [x0, y0, x1, y1] = box ?? [0, 0, 0, 0];
  const drawing = drawingAt([x0, y0]);
  if (plan.error) return change(({ floors }) => (floors[drawing].window = box)); // it is then shown as it is drawn
  changeByRules("crop_drawing", {
    drawing,
    corners: box && [
      [x0, y0],
      [x1, y0],
      [x1, y1],
      [x0, y1],
    ],
  });
}
