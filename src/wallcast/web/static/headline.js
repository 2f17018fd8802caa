// The verdict over the side panel. It is green only while it is of the site as it stands, and nothing speaks against it.

import { button, byId, counted, el, note, percent } from "./dom.js";
import { showDoubt } from "./doubts.js";
import { levelTitle, state } from "./state.js";

const MOST_MISSED = 3; // targets that are named

// [class, words]
function outcome({ map, plan, isJudged }) {
  if (map.bad_loops.length) return ["missed", "A loop fails"];
  if (!isJudged)
    return state.isMoving && map.isPartial && !map.shown.covers ? ["missed", "Target missed"] : ["", "Working it out…"];
  if (!map.target_met) return ["missed", "Target missed"];
  if (map.is_jammed) return ["caution", "Met, but radios interfere"];
  const [caveat] = Object.keys(map.caveats);
  if (caveat) return ["caution", `Met, but ${caveat}`];
  const least = Math.min(...map.targets.map(({ wanted_percent }) => wanted_percent || Infinity));
  if (least <= 1) return ["caution", `Met, but only ${least}% is asked for`];
  const short = map.bands.find(({ met }) => !met); // one that is not asked for
  if (short) return ["caution", `Met, but not at ${short.name}`];
  return plan.confidence === "sure" ? ["met", "All targets met"] : ["caution", "Met, if read right"];
}

function details(map) {
  const missed = map.targets.filter(({ met }) => !met);
  const line = ({ name, band, covered_percent, wanted_percent }) =>
    note(
      `${name}${band ? ` at ${band}` : ""}: ${percent(covered_percent)}, and needs ${Number(wanted_percent.toFixed(2))}%`,
      "missed",
    );
  const ofBand = ({ name, is_wanted, met, covered_percent }) =>
    `${name}: ${percent(covered_percent)}, ${met ? "met" : "missed"}${is_wanted ? "" : ", not asked for"}.`;
  return [
    map.targets.length > 1 && missed.slice(0, MOST_MISSED).map(line),
    missed.length > MOST_MISSED && note(`And ${missed.length - MOST_MISSED} more: see the Rooms tab.`, "missed"),
    Object.values(map.caveats).map((sentence) => note(sentence, "caution")),
    map.counted_percent < 100 &&
      note(`Zones leave only ${percent(map.counted_percent)} of the floor area in this share.`, ""),
    map.bands.length > 1 ? note(map.bands.map(ofBand).join(" ")) : note(map.verdict),
  ];
}

export function drawHeadline() {
  const { map, plan } = state;
  const check =
    plan?.doubts.length > 0 && button(`Check the reading: ${counted(plan.doubts.length, "doubt")}`, () => showDoubt(0));
  const fill = (className, share, words, ...more) => {
    const headline = el(
      "div",
      { id: "headline", className },
      el("span", { id: "share" }, share),
      el("span", { id: "outcome" }, words),
    );
    byId("coverage").replaceChildren(el("div", {}, headline, check, ...more));
  };
  if (!map)
    return fill("", "", plan ? "No map" : "Reading the plan…", plan && note("The message over the plan says why."));
  const off = [...map.amplifiers, ...map.units].filter(
    ({ hops, power_dbm }) => hops !== undefined && power_dbm === null,
  );
  if (!map.image && off.length) {
    return fill(
      "missed",
      "",
      "Nothing sends",
      note(
        `${off[0].name} gets too weak a signal, so it is off. Find a stronger donor signal, or shorten the way to it.`,
      ),
    );
  }
  if (!map.image) {
    const hasDonor = state.settings.donors.length > 0;
    const [words, remedy] = hasDonor
      ? [
          "Nothing sends yet",
          map.amplifiers.length ? "Add service antennas" : "Add an amplifier and antennas, or a repeater",
        ]
      : ["No devices yet", "Add a transmitter or a donor antenna"];
    return fill("", "", words, note(`${remedy}, or use Suggest.`));
  }
  const [className, words] = outcome(state);
  const of = [
    map.bands.length > 1 && `At ${map.shown.band}`,
    map.levels.length > 1 && `${levelTitle(map.level)}: ${percent(map.shown.floor_percent)}`,
  ];
  fill(
    className,
    percent(map.shown.covered_percent),
    words,
    of.some(Boolean) && note(of.filter(Boolean).join(". "), ""),
    state.isJudged && details(map),
  );
}
