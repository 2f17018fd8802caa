// The tools, and what a click with each does.

import { about, ask } from "./api.js";
import { notify, showFailure } from "./banners.js";
import { changeByRules, inTurn } from "./changes.js";
import { askDonor } from "./dialogs/donor.js";
import { askLength } from "./dialogs/scale.js";
import { showPath } from "./dialogs/sums.js";
import { byId } from "./dom.js";
import { addArea, addDevice, addMarker, addPart, addWall, rounded } from "./edits.js";
import { deviceAt, distance } from "./pick.js";
import { change, choose, deviceNamed, emit, radiosOf, state, worked } from "./state.js";
import { projector } from "./view.js";

export const CLICK_SLACK = 4; // pixels that a click may wander

function addRepeater(point) {
  inTurn("Working", async () => {
    const probe = await ask("POST", "probe", about({ level: state.level, band: state.map?.shown.band, point })).catch(
      () => null,
    );
    const donor = probe?.server ?? state.settings.donors[0]?.name ?? state.settings.transmitters[0]?.name;
    if (!donor) throw new Error("A repeater needs a source. Add a transmitter or a donor antenna first.");
    addDevice("repeaters", point, { donor });
  });
}

// A repeater must be listed after the one that it hears.
export function setDonor({ entry }, donor) {
  const { repeaters } = state.settings;
  const behind = [entry];
  for (const other of repeaters) if (behind.some(({ name }) => name === other.donor)) behind.push(other);
  if (behind.some(({ name }) => name === donor))
    return showFailure(`${entry.name} cannot hear ${donor}, whose signal comes through it. Choose another.`);
  change((settings) => {
    entry.donor = donor;
    const isEarly = repeaters.findIndex(({ name }) => name === donor) > repeaters.indexOf(entry);
    if (isEarly) settings.repeaters = [...repeaters.filter((other) => !behind.includes(other)), ...behind];
  });
  choose(deviceNamed(entry.name));
}

// The floor may be changed between the two clicks.
async function clickCable(point, pixel) {
  const [from, device] = [state.from, deviceAt(pixel)];
  if (!device) return notify("Click on a device: first the one that feeds, then the one that is fed.");
  if (!from) return Object.assign(state, { from: device, sketch: [[device.entry.x, device.entry.y]] });
  setTool("select");
  if (device.list === "repeaters") return setDonor(device, from.entry.name);
  if (await changeByRules("connect", { name: device.entry.name, parent: from.entry.name }))
    choose(deviceNamed(device.entry.name));
}

function clickPath(point, pixel) {
  const start = state.from?.start;
  if (start) {
    setTool("path");
    return showPath(start, point);
  }
  const radios = deviceAt(pixel) ? radiosOf(deviceAt(pixel)).filter(({ entry }) => worked(entry).unit) : [];
  const radio = radios.find(({ entry }) => worked(entry).band === state.map.shown.band) ?? radios[0];
  Object.assign(state, {
    from: { ...radio, start: radio?.entry.name ?? [...point, state.level] },
    sketch: [radio ? [radio.entry.x, radio.entry.y] : point],
  });
}

const isAt = (point, other) => other && distance(projector()(point), projector()(other)) < CLICK_SLACK;

function clickWall(point) {
  const last = state.sketch[0];
  state.sketch = isAt(point, last) ? [] : [point];
  if (last && state.sketch.length) addWall(last, point);
}

function clickArea(point) {
  if (isAt(point, state.sketch[0]) || isAt(point, state.sketch.at(-1))) finishSketch();
  else state.sketch.push(point);
}

function clickScale(point) {
  if (!isAt(point, state.sketch[0])) state.sketch.push(point);
  if (state.sketch.length < 2) return;
  askLength(state.sketch);
  setTool("select");
}

export function finishSketch() {
  const corners = state.sketch;
  setTool(state.tool === "area" && corners.length > 2 ? "select" : state.tool);
  if (state.tool === "select" && corners.length > 2)
    addArea(state.pens.area, { polygon: corners.map(rounded), levels: [state.level] });
}

// With Shift, the tool stays for the next one.
const once = (add) => (point, pixel, event) => {
  add(point);
  if (!event.shiftKey) setTool("select");
};
const STANDS = "Click where it stands. With Shift, add several.";

// `snaps` tools draw to the walls, `tab` has a tool's choices, and `group` is the heading that a tool stands under.
export const TOOLS = {
  select: {
    title: "Select",
    key: "v",
    icon: "M6 3l12 9-6 1 3 6-2.5 1-3-6L6 18z",
    hint: "Click a device, a wall or a room. Shift+drag selects walls.",
  },
  path: {
    title: "Path",
    key: "p",
    icon: "M4 19L20 5M9 11l4 5M13 7l4 5",
    click: clickPath,
    hint: "Click a device or a point, then where the path ends.",
  },
  wall: {
    group: "Building",
    title: "Wall",
    key: "w",
    icon: "M4 19V6h9v8h7",
    snaps: true,
    tab: "drawing",
    click: clickWall,
    hint: "Click each corner. Esc ends the run, and Alt turns snapping off.",
  },
  area: {
    title: "Area",
    key: "z",
    icon: "M5 7l9-3 6 7-4 9-11-3z",
    snaps: true,
    tab: "rooms",
    click: clickArea,
    hint: "Click each corner, then the first again.",
  },
  scale: {
    title: "Scale",
    key: "m",
    icon: "M3 8v8M21 8v8M3 12h18",
    snaps: true,
    click: clickScale,
    hint: "Click two points whose distance you know.",
  },
  window: {
    title: "Crop",
    key: "c",
    icon: "M7 3v14h14M3 7h14v14",
    hint: "Drag a box round the part of the sheet to use.",
  },
  align: {
    title: "Align",
    key: "g",
    icon: "M3 9h12v12H3zM9 9V3h12v12h-6",
    tab: "floors",
    hint: "Drag a corner of this floor to where it is on the blue one. The right button drags the plan.",
  },
  transmitter: {
    group: "Devices",
    title: "Transmitter",
    key: "t",
    icon: "M12 4l8 15H4z",
    hint: STANDS,
    click: once((point) => addDevice("transmitters", point)),
  },
  repeater: { title: "Repeater", key: "r", icon: "M12 3l8 9-8 9-8-9z", hint: STANDS, click: once(addRepeater) },
  donor: {
    title: "Donor",
    key: "d",
    icon: "M12 20L4 5h16z",
    hint: "Click where the donor antenna stands. On the top floor, it is on the roof.",
    click: once(askDonor),
  },
  amplifier: {
    title: "Amplifier",
    key: "a",
    icon: "M5 5h14v14H5zM10 9l5 3-5 3z",
    hint: "Click where it stands. The nearest donor antenna feeds it.",
    click: once((point) => addPart("amplifier", point)),
  },
  antenna: {
    title: "Antenna",
    key: "n",
    icon: "M5 12a7 7 0 1 0 14 0a7 7 0 1 0-14 0M12 11v2",
    click: once((point) => addPart("antenna", point)),
    hint: "Click where it hangs. The nearest amplifier feeds it. With Shift, add several.",
  },
  cable: {
    title: "Cable",
    key: "l",
    icon: "M3 18h7V6h11M3 16v4M21 4v4",
    click: clickCable,
    hint: "Click the device that feeds, then the one that is fed. Splitters are added as needed.",
  },
  marker: {
    title: "Marker",
    key: "k",
    icon: "M12 21l-5.5-9a6.5 6.5 0 1 1 11 0zM12 8v1",
    tab: "devices",
    click: (point) => addMarker(state.pens.marker, point),
    hint: "Click to mark a place for Suggest. The Devices tab says what it marks.",
  },
};

export function setTool(name) {
  Object.assign(state, { tool: name, sketch: [], cursor: null, from: null, preview: null, probe: null });
  if (TOOLS[name].tab) Object.assign(state, { tab: TOOLS[name].tab, selected: null });
  byId("overlay").style.cursor = name === "select" ? "" : "crosshair";
  emit("hover", null);
  emit("panel");
}
