// Set the scale from a length that is known.

import { notify } from "../banners.js";
import { el, field, parseNumber, select } from "../dom.js";
import { scaleOwner, setScale } from "../sheet.js";
import { state } from "../state.js";
import { closeDialog, dialogButtons, problem, showDialog, tell } from "./frame.js";

export function askLength([from, to]) {
  if (state.plan.geographic) return notify("This plan is in longitude and latitude, so its scale is known.");
  const [length, wrong] = [el("input", { inputMode: "decimal" }), problem()];
  const unit = select(
    [
      [1, "metres"],
      [0.3048, "feet"],
    ],
    1,
    () => {},
  );
  showDialog("Set the scale", [field("True length", length), field("In", unit), wrong, dialogButtons("Set")], () => {
    const metres = parseNumber(length.value) * Number(unit.value);
    if (!(metres > 0 && metres < Infinity)) return tell(wrong, "Give a length above 0.");
    closeDialog();
    // A floor that has been read is shown in the first drawing's unit, and not in its own.
    const { drawing } = scaleOwner();
    const ownUnits =
      drawing === undefined || state.plan.error ? 1 : state.plan.axis_m[0] / state.plan.drawings[drawing].scale.unit_m;
    setScale({ units: Number((metres / ownUnits / Math.hypot(to[0] - from[0], to[1] - from[1])).toPrecision(6)) });
  });
}
