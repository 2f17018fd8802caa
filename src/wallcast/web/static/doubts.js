// Step through what may have been misread, and mend or accept each.

import { button, byId, el, note, row } from "./dom.js";
import { change, emit, state } from "./state.js";
import { fit, showRing } from "./view.js";

let shown = null; // the doubt that the view was last moved for, as text

export function showDoubt(place) {
  [state.doubt, shown] = [place, null];
  drawDoubt();
}

function accept({ key, at, level }) {
  change((settings) =>
    key ? settings.checked_warnings.push(key) : settings.checked_places.push({ x: at[0], y: at[1], level }),
  );
}

function moveTo(doubt) {
  if (doubt?.at) emit("level", doubt.level);
  if (doubt?.at) showRing(doubt);
  else fit();
}

// Once a doubt is mended or accepted it is gone from the list, so the next takes its place.
export function drawDoubt() {
  const [card, { doubts, error }] = [byId("doubt"), state.plan];
  const wasOpen = !card.hidden;
  if (state.doubt !== null && !error) state.doubt = doubts.length ? state.doubt % doubts.length : null;
  const doubt = doubts[state.doubt];
  card.hidden = !doubt;
  if (error || (!doubt && !wasOpen)) return;
  if (JSON.stringify(doubt) !== shown) moveTo(doubt);
  shown = JSON.stringify(doubt);
  if (!doubt) return;
  const step = (steps) => () => showDoubt((state.doubt + steps + doubts.length) % doubts.length);
  card.replaceChildren(
    el("strong", {}, `To check: ${state.doubt + 1} of ${doubts.length}`),
    note(doubt.text, ""),
    row(
      button("It is right", () => accept(doubt), "primary"),
      doubts.length > 1 && [button("Previous", step(-1)), button("Next", step(1))],
      button("Stop checking", () => showDoubt(null)),
    ),
  );
}
