// The link budget, and one path wall by wall.

import { about, ask } from "../api.js";
import { showFailure } from "../banners.js";
import { changesApplied } from "../changes.js";
import { blocksOf, el, field, note, number } from "../dom.js";
import { state } from "../state.js";
import { closeButton, problem, showDialog, tell } from "./frame.js";

const typical = {}; // the path that the radii are for

export const sumsOf = ({ blocks, warnings }) => [...blocksOf(blocks), ...warnings.map((line) => note(line, "warning"))];

export async function showBudget() {
  await changesApplied();
  const [sums, wrong] = [el("div"), problem()];
  const fill = async () => {
    try {
      sums.replaceChildren(...sumsOf(await ask("POST", "budget", about({ arguments: typical }))));
      tell(wrong, "");
    } catch (error) {
      sums.replaceChildren();
      tell(wrong, error.message);
    }
  };
  const fields = ["light_walls", "regular_walls", "floors", "area_reliability_percent"].map((name) => {
    const { caption, help, default: usual } = state.choices.options[name];
    const changed = (value) => {
      typical[name] = value;
      fill();
    };
    return Object.assign(field(caption, number(typical[name], usual, changed)), { title: help });
  });
  showDialog("Link budget", [el("div", { className: "columns" }, fields), wrong, sums, closeButton()]);
  fill();
}

// `start` is a device's name, or else [x, y, level] for a transmitter with the site's settings.
export async function showPath(start, point) {
  try {
    const sums = await ask("POST", "path", about({ start, point, level: state.level }));
    showDialog(`The direct path from ${Array.isArray(start) ? "that point" : start}`, [...sumsOf(sums), closeButton()]);
  } catch (error) {
    showFailure(error.message);
  }
}
