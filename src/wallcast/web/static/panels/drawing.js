// The Drawing tab: the selected walls, and how the drawing is read.

import { showFailure } from "../banners.js";
import { setOwn } from "../changes.js";
import { folded, materialOptions, setter, siteField } from "../controls.js";
import { button, counted, el, field, heading, note, number, parseNumber, row, select, text } from "../dom.js";
import { editWalls } from "../edits.js";
import { crop, scaleOwner, setScale } from "../sheet.js";
import { change, emit, floor, state } from "../state.js";
import { setTool } from "../tools.js";
import { inspector } from "./parts.js";

const KINDS = [
  ["wall", "Wall"],
  ["door", "Door"],
  ["window", "Window"],
];
const NO_WALLS = ["door", "window", "void", "stairwell", "ignore"]; // the roles of layers that hold none

function wallInspector(walls) {
  const common = (key) => (walls.every((wall) => wall[key] === walls[0][key]) ? walls[0][key] : undefined);
  const menu = (choices, key) =>
    select(
      [...(common(key) ? [] : [["", "Mixed"]]), ...choices],
      common(key),
      (value) => value && editWalls("retag", { [key]: value }),
    );
  const { full_height_m } = state.choices;
  const height_m = common("height_m") < full_height_m ? common("height_m") : undefined;
  const height = number(height_m, common("height_m") === undefined ? "Mixed" : "Up to the ceiling", (value) =>
    editWalls("retag", { height_m: value ?? full_height_m }),
  );
  const fields = [
    field("It is a", menu(KINDS, "kind")),
    field("Material", menu(materialOptions(), "material")),
    field("Height (m)", height),
  ];
  const hint =
    walls.length === 1 && note("Drag an end to move it, and the walls that meet there. With Shift, it moves alone.");
  return inspector(walls.length > 1 ? `${walls.length} walls` : `This ${walls[0].kind}`, [...fields, hint]);
}

function layerRow({ name, role, reason }) {
  const { layers } = state.settings;
  const roles = [...state.choices.roles, ...materialOptions()];
  const setRole = (value) =>
    change(() => {
      // Naming one wall layer stops the guessing of the others, so those are named too.
      const guessed = state.plan.layers.filter(
        (one) => one.role && !NO_WALLS.includes(one.role) && [...roles.flat(), "room"].includes(one.role),
      );
      for (const one of value && !NO_WALLS.includes(value) ? guessed : []) {
        if (!/^(the file|your rule)/.test(one.reason))
          setOwn(layers, one.name, one.role === "room" ? "wall" : one.role);
      }
      setOwn(layers, name, value);
    });
  const own = Object.hasOwn(layers, name) ? layers[name] : undefined;
  const found = (roles.find(([key]) => key === role)?.[1] ?? role).toLowerCase();
  const line = field(
    name,
    select([["", own || !role ? "Automatic" : `Auto: ${found}`], ...roles], own, setRole),
    "field wide",
  );
  const light = (litLayer) => () => emit("lit", litLayer);
  return Object.assign(line, { title: reason, onpointerenter: light(name), onpointerleave: light(null) });
}

// The losses of the materials in use, and of the user's own. A loss that depends on the frequency is only shown.
function materialFields() {
  const { materials } = state.settings;
  const inUse = state.map?.settings.materials ?? {};
  const keyOf = (name) =>
    name
      .trim()
      .toLowerCase()
      .replace(/[\s_]+/g, "-");
  const line = ([name, title]) => {
    const key = Object.keys(materials).find((own) => keyOf(own) === name) ?? name;
    if (["light", "regular"].includes(name) && !Object.hasOwn(materials, key)) return siteField(`${name}_db`);
    const own = Object.hasOwn(materials, key) && typeof materials[key] === "number" ? materials[key] : undefined;
    // Walls cannot be of a material that only this loss defines.
    const isNeeded =
      own !== undefined && Object.hasOwn(inUse, name) && !state.choices.built_in_materials.includes(name);
    const changed = (value) => change(() => setOwn(materials, key, value));
    return field(`${title} (dB)`, number(own, inUse[name]?.loss_db.toFixed(1), changed, isNeeded));
  };
  const shown = materialOptions().filter(
    ([name]) => Object.hasOwn(inUse, name) || Object.keys(materials).some((own) => keyOf(own) === name),
  );
  const [name, loss] = ["Its name", "Its loss in dB"].map((placeholder) =>
    el("input", { placeholder, ariaLabel: placeholder }),
  );
  const add = () => {
    const key = keyOf(name.value);
    const taken = [...state.choices.reserved_names, ...shown.map(([known]) => known)];
    if (!key || key.includes(":") || taken.includes(key))
      return showFailure("Give the material a name of its own, with no colon.");
    if (!(parseNumber(loss.value) >= 0)) return showFailure("Give the material's loss in dB, from 0.");
    change(() => setOwn(materials, key, parseNumber(loss.value)));
  };
  return [...shown.map(line), el("div", { className: "field" }, name, loss), row(button("Add this material", add))];
}

function scaleFields() {
  const { plan } = state;
  const { drawing, keys } = scaleOwner();
  const found = drawing === undefined ? plan.scale : plan.drawings[drawing].scale?.text;
  const size = floor() && `This floor has ${Math.round(floor().area_m2).toLocaleString("en")} m².`;
  const remark = note(
    [found, size, drawing !== undefined && "The other files and pages keep their own scales."]
      .filter(Boolean)
      .join(" "),
  );
  if (plan.geographic) return [remark];
  const metres = Number(keys.units) || undefined;
  const units = [["", keys.measure || keys.scale || metres ? "As given" : "Automatic"], ...state.choices.units];
  return [
    field(
      "One unit is",
      select(units, metres ? "" : keys.units, (value) => setScale({ units: value })),
    ),
    field(
      "Or, in metres",
      number(metres, "", (value) => setScale({ units: value })),
    ),
    plan.is_printed &&
      field(
        "Printed at",
        text(keys.scale, (value) => setScale({ scale: value || undefined }), "Such as 1:100"),
      ),
    remark,
  ];
}

export function drawingTab() {
  const { settings, plan, selected } = state;
  const pens = [
    ["regular", "Regular wall"],
    ["light", "Light wall"],
    [":door", "Door"],
    [":window", "Window"],
    ...materialOptions().slice(2),
  ];
  const checks = settings.checked_places.length + settings.checked_warnings.length;
  const isCropped = settings.window || settings.floors.some(({ level, window }) => window && level === state.level);
  const uncheck = () => change(() => Object.assign(settings, { checked_places: [], checked_warnings: [] }));
  return [
    selected?.walls?.length > 0 && wallInspector(selected.walls),
    heading("Walls"),
    plan.confidence === "check" &&
      note("The drawing may have been misread. “Check the reading”, above, steps through the doubts.", "warning"),
    field(
      "Draw as",
      select(pens, state.pens.wall, (value) => (state.pens.wall = value)),
    ),
    plan.has_picture && !settings.floors.length && siteField("trace"),
    row(
      settings.edits.length > 0 &&
        button(`Drop ${counted(settings.edits.length, "wall edit")}`, () => setter(settings, "edits")([])),
      checks > 0 && button(`Reopen ${counted(checks, "accepted doubt")}`, uncheck),
    ),
    heading("Sheet"),
    scaleFields(),
    plan.has_pages && !settings.floors.length && siteField("page"),
    row(
      !plan.geographic && button("Measure…", () => setTool("scale")),
      isCropped && button("Remove the crop", () => crop()),
    ),
    folded("Materials", materialFields()),
    plan.layers.length > 0 && heading("Layers"),
    plan.layers.map(layerRow),
  ];
}
