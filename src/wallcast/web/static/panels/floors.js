// The Floors tab: what each drawing is, and the order, heights and places of the floors.

import { notify } from "../banners.js";
import { attachFiles, changeByRules, setSetting } from "../changes.js";
import { siteField } from "../controls.js";
import { button, el, field, heading, icon, note, number, row, select } from "../dom.js";
import { change, emit, levelTitle, levels, neighbour, state } from "../state.js";
import { setTool } from "../tools.js";

const THUMBNAIL_STEPS = 200;
const above = () => levels().at(-1) + 1;

function thumbnail({ title, thumbnail: ends, level }) {
  const outline = ends
    .map((value, i) => `${["M", " ", "L", " "][i % 4]}${i % 2 ? THUMBNAIL_STEPS - value : value}`)
    .join("");
  const onclick = () => emit("level", level);
  return el(
    "button",
    { onclick, disabled: level === undefined, ariaLabel: `Show ${title}`, style: { opacity: 1 } },
    icon(outline, THUMBNAIL_STEPS),
  );
}

// What a drawing can become: a free level, or one that is taken, by a swap or as a further wing.
function useMenu(drawing, place) {
  const { drawings, error, has_own_levels } = state.plan;
  const isUsed = place !== undefined;
  const others = drawings.filter((one) => one !== drawing);
  const choices = [];
  for (let level = above(); level >= levels()[0] - 1; level -= 1) {
    const there = others.find((one) => one.level === level);
    if (!there || level === drawing.level) choices.push([`free ${level}`, levelTitle(level)]);
    else {
      if (isUsed) choices.push([`free ${level}`, `${levelTitle(level)}, in exchange`]);
      if (drawing.part && there.part && there.part !== drawing.part && there.sheet.join() === drawing.sheet.join())
        choices.push([`wing ${level}`, `A wing of level ${level}`]);
    }
  }
  const isWing = others.some((one) => one.level === drawing.level);
  const changed = async (value) => {
    const [how, level] = value?.split(" ").map((word, i) => (i ? Number(word) : word)) ?? [];
    if (error) return change(({ floors }) => floors.splice(place, 1));
    const [plan, page] = drawing.sheet;
    const isFree = !others.some((one) => one.level === level);
    if (!value) return changeByRules("leave_out_drawing", { drawing: place });
    let done;
    if (!isUsed) done = changeByRules("add_drawing", { level, plan, page, part: drawing.part });
    else if (how === "wing" || (isWing && isFree)) done = changeByRules("set_drawing_level", { drawing: place, level });
    else done = changeByRules("renumber_floor", { level: drawing.level, to: level });
    if (await done) emit("level", level);
  };
  const shown = error ? choices.filter(([value]) => value === `free ${drawing.level}`) : choices;
  const menu = select(
    [...shown, ["", drawing.taken_for ? `Left out, as ${drawing.taken_for}` : "Left out"]],
    isUsed ? `free ${drawing.level}` : "",
    changed,
  );
  return Object.assign(menu, {
    ariaLabel: `Use ${drawing.title} as`,
    disabled: has_own_levels || (error && (!isUsed || drawings.length < 2)),
  });
}

function placeFields(drawing, place) {
  const { level, middle, height_m } = drawing;
  const canMove = neighbour() && !state.plan.geographic;
  const turn = (turn_deg) =>
    turn_deg && changeByRules("move_drawing", { drawing: place, start: middle, end: middle, turn_deg });
  const setHeight = (value) => changeByRules("set_floor_height", { level, height_m: value });
  return [
    (neighbour() || height_m) &&
      field(
        "Floor to floor (m)",
        number(height_m && Number(height_m.toFixed(3)), state.map?.settings.storey_m, setHeight),
      ),
    canMove &&
      Object.assign(field("Turn it by (°)", number(undefined, "Anticlockwise", turn)), { title: "About its middle." }),
    row(
      canMove && button("Align…", () => setTool("align")),
      canMove &&
        Object.assign(
          button("Match walls", () => changeByRules("match_drawing", { drawing: place })),
          { title: "Stand it over the nearest floor, by their walls." },
        ),
      !state.plan.has_own_levels &&
        Object.assign(
          button("Repeat", () => changeByRules("repeat_floor", { level })),
          { title: "Put a floor like this one above it, with its walls and areas but no devices." },
        ),
    ),
  ];
}

function card(drawing, place) {
  const isShown = drawing.level === state.level;
  return el(
    "div",
    { className: "drawing", ariaCurrent: String(isShown) },
    thumbnail(drawing),
    el("div", {}, el("strong", {}, drawing.title), useMenu(drawing, place)),
    drawing.is_loose && note("It fits only loosely. Check it against the blue floor.", "warning"),
    isShown && !state.plan.error && placeFields(drawing, place),
  );
}

async function addFloor(plan, page) {
  const level = above();
  const added = await changeByRules("add_drawing", { level, plan, page });
  if (!added) return;
  emit("level", level);
  const isPlaced = added.settings.floors.at(-1).anchor !== undefined;
  const where = isPlaced ? " It stands where its walls match best: check it against the blue floor." : "";
  notify([`It is the top floor.${where}`, ...added.losses].join("\n"), true);
}

async function addFile() {
  const [plan] = await attachFiles();
  if (plan) addFloor(plan);
}

export function floorsTab() {
  const { settings, plan } = state;
  const used = plan.drawings.map((drawing, place) => [drawing, place]).sort(([a], [b]) => b.level - a.level);
  const canAdd = !plan.error && !plan.has_own_levels;
  const isSheet =
    !settings.floors.length && !settings.part && (plan.has_parts || used.length > 1 || settings.stack === false);
  return [
    heading("Floors"),
    used.map(([drawing, place]) => card(drawing, place)),
    plan.unused.length > 0 && heading("Other drawings on the sheet"),
    plan.unused.map((drawing) => card(drawing)),
    canAdd && row(button("Add a floor from a file…", addFile)),
    canAdd &&
      plan.has_pages &&
      field(
        "Add a floor from page",
        number(undefined, "Its number", (page) => page && addFloor(plan.drawings[0].sheet[0], page)),
      ),
    heading("The whole building"),
    siteField("storey_m"),
    isSheet && siteField("stack"),
    settings.part && row(button("Use the whole sheet", () => setSetting("part"))),
  ];
}
