// The measured spots of a survey, coloured by their level or by how far the map is from it.

import { state } from "../state.js";
import { projector } from "../view.js";
import { INK, dot } from "./pen.js";

// Measured less predicted, in dB. Orange against blue is safe for every kind of colour blindness.
export const ERROR_EDGES_DB = [-10, -5, 5, 10];
export const ERROR_COLOURS = ["#b35806", "#fdb863", "#ffffff", "#92c5de", "#2166ac"];
const NOT_HEARD = "#000";

const stepOf = (value, edges) => edges.filter((edge) => value >= edge).length;

// Those on this floor: of the chosen transmitter, or else the strongest at each spot.
export function surveyPoints() {
  const { shown, transmitter } = state.survey ?? {};
  const inBand = ({ name }) => !state.map || state.map.byName.get(name)?.band === state.map.shown.band;
  const here = (shown?.points ?? []).filter(
    (point) => point.level === state.level && (transmitter ? point.name === transmitter : inBand(point)),
  );
  const stronger = (best, point) =>
    (point.measured_dbm ?? -Infinity) > (best.measured_dbm ?? -Infinity) ? point : best;
  return [...Map.groupBy(here, ({ at }) => at.join()).values()].map((points) => points.reduce(stronger));
}

// Levels take the map's own colours, so that a spot that agrees with the map melts into it.
export const showsLevels = () =>
  state.survey?.colouring === "level" && state.kind === "power" && Boolean(state.map?.image?.margins);

function colourOf({ measured_dbm, predicted_dbm }) {
  if (measured_dbm === null) return NOT_HEARD;
  if (!showsLevels()) return ERROR_COLOURS[stepOf(measured_dbm - predicted_dbm, ERROR_EDGES_DB)];
  const { colours, margins, threshold } = state.map.image;
  return `rgb(${colours[stepOf(measured_dbm - threshold, margins.edges.map(Number))].join()})`;
}

export const showsSurvey = () => state.tab === "survey" && Boolean(state.survey?.shown);

export function drawSurvey(pen) {
  if (!showsSurvey()) return;
  const project = projector();
  for (const point of surveyPoints())
    dot(pen, project(point.at), point.measured_dbm === null ? 2.5 : 5, colourOf(point), INK);
}
