// The fields of the selected device.

import { changeByRules } from "../changes.js";
import { folded, numeric, setter, settingField, siteField } from "../controls.js";
import { levelLabel } from "../dialogs/donor.js";
import { button, checkbox, field, note, number, row, select, text } from "../dom.js";
import { layCables, rename, unitName } from "../edits.js";
import { standingWith } from "../pointer.js";
import {
  change,
  choose,
  deviceNamed,
  devices,
  emit,
  hasPattern,
  levelTitle,
  levels,
  radiosOf,
  sharing,
  state,
  worked,
} from "../state.js";
import { setDonor } from "../tools.js";
import { deleteButton, inspector } from "./parts.js";

const HELD_BY = {
  power: "its most power",
  gain: "its most gain",
  isolation: "its isolation",
  setting: "the gain that it is turned down to",
};
const LIMITS = [
  "max_gain_db",
  "max_power_dbm",
  "min_donor_dbm",
  "carriers",
  "isolation_margin_db",
  "max_hops",
  "noise_figure_db",
];
const dB = (value) => value?.toFixed(1);
const dividerOf = (entry) => state.dividers.find(({ name }) => name === entry?.part);

// One of the device's own values, over what the site gives it.
const own = ({ entry }, name, usual = worked(entry)[name]) =>
  settingField(name, entry[name], usual, setter(entry, name));

// Likewise, for all the radios that share its antenna.
function shared(device, name, label) {
  const changed = (value) => change(() => sharing(device, name).forEach(({ entry }) => (entry[name] = value)));
  return settingField(name, device.entry[name], worked(device.entry)[name], changed, label);
}

function floorField(device) {
  const changed = (value) => {
    const together = standingWith(device);
    // A part that names no floor is on its parent's, and must not follow it.
    const parts = devices().filter(({ list }) => list === "network");
    change(() => {
      parts.forEach(({ entry, level }) => (entry.level = level));
      together.forEach(({ entry }) => (entry.level = Number(value)));
    });
    emit("level", Number(value));
    layCables(together);
  };
  return (
    (levels().length > 1 || !levels().includes(device.level)) &&
    field(
      "On floor",
      select(
        levels()
          .map((level) => [level, levelTitle(level)])
          .reverse(),
        device.level,
        changed,
      ),
    )
  );
}

function antennaFields(device) {
  const aim = hasPattern(device.entry)
    ? [shared(device, "azimuth_deg", "Bearing (°)"), shared(device, "tilt_deg"), shared(device, "mounting")]
    : [];
  const rest = [
    own(device, "cable_loss_db"),
    own(device, "gain_dbi"),
    hasPattern(device.entry) && own(device, "mirrored"),
  ];
  return [shared(device, "height_m"), shared(device, "antenna"), ...aim, folded("More of its antenna", rest)];
}

function channelFields({ entry }, wifi) {
  const usual = worked(entry);
  // A channel takes the place of a frequency.
  const setChannel = (value) =>
    change(() => Object.assign(entry, { channel: value && Number(value), frequency_mhz: undefined, band: usual.band }));
  const widths = wifi.widths_mhz.map((mhz) => [mhz, `${mhz} MHz`]);
  const channel = entry.channel ?? (entry.frequency_mhz === undefined ? undefined : usual.channel);
  return [
    field("Channel", select([["", "Not planned yet"], ...wifi.channels], channel, setChannel)),
    field(
      "Width",
      select(widths, entry.width_mhz ?? usual.width_mhz, (value) => setter(entry, "width_mhz")(Number(value))),
    ),
    Object.assign(field("Locked", checkbox(entry.locked, setter(entry, "locked"))), {
      title: "Suggest never changes its channel.",
    }),
  ];
}

function radioChoice(device) {
  const radios = radiosOf(device);
  const lacking = (state.map?.bands ?? []).filter(
    ({ name }) => !radios.some(({ entry }) => worked(entry).band === name),
  );
  const titles = radios.map(({ entry }) => [entry.name, entry.name.replace(`${unitName(device)} `, "")]);
  const add = ({ name: band }) =>
    button(`Add a ${band} radio`, () => changeByRules("add_radio", { name: device.entry.name, band }));
  const remove = () => {
    state.selected = null;
    changeByRules("remove", { names: [device.entry.name] });
  };
  return {
    menu:
      radios.length > 1 &&
      field(
        "Radio",
        select(titles, device.entry.name, (name) => choose(deviceNamed(name))),
      ),
    buttons: [...lacking.map(add), radios.length > 1 && button("Remove this radio", remove)],
  };
}

function transmitterFields(device) {
  const { entry } = device;
  const usual = worked(entry);
  const hasChannels = state.map?.settings.link.wifi || entry.band !== undefined || entry.channel !== undefined;
  const wifi = hasChannels && state.choices.wifi[usual.band ?? entry.band];
  const found =
    entry.offset_db &&
    `The survey found it ${Math.abs(entry.offset_db)} dB ${entry.offset_db > 0 ? "stronger" : "weaker"} than its power.`;
  return [
    radioChoice(device).menu,
    wifi ? channelFields(device, wifi) : own(device, "frequency_mhz"),
    own(device, "power_dbm", usual.power_dbm === undefined ? undefined : usual.power_dbm - (entry.offset_db ?? 0)),
    found && note(found),
    antennaFields(device),
  ];
}

function donorFields(device) {
  const { entry } = device;
  const usual = worked(entry);
  const stations = [["", "A distant station"], ...state.settings.transmitters.map(({ name }) => name)];
  const setStation = (station) =>
    change(() =>
      Object.assign(entry, {
        station,
        level_dbm: station ? undefined : (entry.level_dbm ?? Math.round(usual.rsrp_dbm ?? usual.level_dbm)),
      }),
    );
  const places = [
    ["", usual.roof === false ? "Auto: at a window" : "Auto: on the roof"],
    ["true", "On the roof"],
    ["false", "At a window"],
  ];
  if (entry.roof !== undefined) places[0][1] = "Automatic";
  const isRsrp = state.map?.levels_are_rsrp;
  const level = number(
    entry.level_dbm,
    dB(isRsrp ? usual.rsrp_dbm : usual.level_dbm),
    setter(entry, "level_dbm"),
    !entry.station,
  );
  return [
    field(levelLabel(), level),
    stations.length > 1 && field("It hears", select(stations, entry.station ?? usual.station, setStation)),
    !entry.station && own(device, "frequency_mhz"),
    field(
      "It stands",
      select(places, entry.roof?.toString(), (value) => setter(entry, "roof")(value && value === "true")),
    ),
    numeric("Height (m)", entry, "height_m", usual.height_m),
    settingField("donor_antenna", entry.antenna, usual.antenna, setter(entry, "antenna"), "Antenna"),
    numeric(
      "Bearing (°)",
      entry,
      "azimuth_deg",
      usual.azimuth_deg === null ? "Not known" : usual.azimuth_deg?.toFixed(0),
    ),
    usual.azimuth_deg === null && note("With no bearing, it is taken to point at every service antenna at once."),
    folded("More of the donor antenna", [
      own(device, "tilt_deg"),
      own(device, "gain_dbi"),
      numeric("Measured SINR (dB)", entry, "sinr_db", ""),
      !entry.station && numeric("Station power (dBm)", entry, "power_dbm", usual.power_dbm),
      numeric("Cable loss (dB/m)", entry, "cable_db_per_m", usual.cable_db_per_m?.toFixed(3)),
    ]),
  ];
}

// How an amplifier works, beside what it could do.
function amplifierFields({ entry, list }) {
  const { donor_dbm, gain_db, power_dbm, limit, isolation_db, uplink_gain_db } = worked(entry);
  const most = state.map?.settings.repeater_limits;
  const working = limit && [
    note(
      `It gets ${dB(donor_dbm)} dBm, adds ${dB(gain_db)} of at most ${most.max_gain_db} dB, and sends ${dB(power_dbm)} of at most ${most.max_power_dbm} dBm. It is held by ${HELD_BY[limit]}.`,
      "",
    ),
    note(`The uplink gain is ${dB(uplink_gain_db)} dB.`),
    isolation_db !== null && isolationFields(entry, isolation_db, gain_db, most.isolation_margin_db),
  ];
  const limits = [...LIMITS, ...(list === "repeaters" ? ["isolation_db"] : [])];
  return [
    working || (power_dbm === null && note("It gets too weak a signal, so it is off.", "failure")),
    numeric("Turned down to (dB)", entry, "gain_db", ""),
    folded("Limits of every amplifier", limits.map(siteField)),
  ];
}

function isolationFields(entry, isolation_db, gain_db, margin_db) {
  const safe_db = Math.floor(2 * (isolation_db - margin_db)) / 2;
  const isShort = isolation_db < gain_db + margin_db - 1e-6;
  return [
    note(
      `Its isolation is ${dB(isolation_db)} dB, and that gain needs ${dB(gain_db + margin_db)}.`,
      isShort ? "failure" : "muted",
    ),
    isShort && safe_db > 0 && row(button(`Turn it down to ${safe_db} dB`, () => setter(entry, "gain_db")(safe_db))),
  ];
}

function repeaterFields(device) {
  const { entry } = device;
  const heard = devices().filter(
    (one) => one.entry !== entry && (one.list !== "network" || one.entry.part === "antenna"),
  );
  const isCabled = state.settings.donors.some(({ name }) => name === entry.donor);
  const pickup = [
    own(device, "pickup_gain_dbi", worked(entry).pickup?.gain_dbi),
    own(device, "pickup_front_to_back_db", worked(entry).pickup?.front_to_back_db),
  ];
  return [
    field(
      "Donor",
      select(
        heard.map((one) => one.entry.name),
        entry.donor,
        (name) => setDonor(device, name),
      ),
    ),
    isCabled && note("It hangs on a cable from the donor antenna, whose length is reckoned along the plan's axes."),
    amplifierFields(device),
    antennaFields(device),
    !isCabled && folded("Its pick-up antenna", pickup),
  ];
}

function cableFields({ entry }) {
  const { cable_m, input_dbm } = worked(entry);
  const feeders = [...state.settings.donors, ...state.settings.network]
    .filter((one) => one !== entry)
    .map(({ name }) => name);
  // The other branch of a coupler takes the other port.
  const setTap = (tap) =>
    change(({ network }) =>
      network
        .filter(({ parent }) => parent === entry.parent)
        .forEach((one) => (one.tap = (one === entry) === Boolean(tap) || undefined)),
    );
  return [
    field(
      "Fed by",
      select(feeders, entry.parent, (parent) => changeByRules("connect", { name: entry.name, parent })),
    ),
    dividerOf(deviceNamed(entry.parent)?.entry)?.has_tap && field("From its tap", checkbox(entry.tap, setTap)),
    numeric("Cable length (m)", entry, "cable_m", dB(cable_m)),
    state.map && note(input_dbm === null ? "No signal gets here." : `${dB(input_dbm)} dBm gets here.`),
    row(button("Lay its cable again", () => changeByRules("lay_cables", { names: [entry.name] }))),
  ];
}

function dividerFields({ entry }) {
  const setPart = (part) =>
    change(({ network }) => {
      entry.part = part;
      network
        .filter(({ parent }) => parent === entry.name)
        .forEach((branch, i) => (branch.tap = (dividerOf(entry)?.has_tap && i === 0) || undefined));
    });
  return [
    field(
      "Part",
      select(
        state.dividers.map(({ name, title }) => [name, title]),
        entry.part,
        setPart,
      ),
    ),
  ];
}

export function titleOf({ list, entry }) {
  if (list === "network")
    return (
      { amplifier: "Amplifier", antenna: "Service antenna" }[entry.part] ??
      dividerOf(entry)?.title ??
      "Splitter or coupler"
    );
  return {
    transmitters: state.map?.settings.link.wifi ? "Access point" : "Transmitter",
    repeaters: "Repeater",
    donors: "Donor antenna",
  }[list];
}

export function deviceInspector(device) {
  const { list, entry } = device;
  const ofPart = { antenna: antennaFields, amplifier: amplifierFields }[entry.part] ?? dividerFields;
  const fields = {
    transmitters: transmitterFields,
    donors: donorFields,
    repeaters: repeaterFields,
    network: (one) => [...ofPart(one), ...cableFields(one)],
  }[list];
  const name = field(
    "Name",
    text(unitName(device), (value) => rename(device, value)),
  );
  const buttons = [...(list === "transmitters" ? radioChoice(device).buttons : []), deleteButton()];
  return inspector(titleOf(device), [name, floorField(device), ...fields(device)], buttons);
}
