// Changes to the draft's shapes that must keep the rest of it in step.

import { dot, normal } from "./geometry.js";
import { newId } from "./tables.js";

export const RECTANGLE_CORNERS = 4;

export const shapeOf = (draft, id) =>
  [...draft.lines, ...draft.areas, ...draft.zones, draft.calibration].find((s) => s.id === id);

export function addLine(draft, points) {
  let number = draft.lines.length + 1;
  while (draft.lines.some((line) => line.name === String(number))) number += 1;
  draft.lines.push({ id: newId(), name: String(number), points, names: ["", ""], oldKeys: [], pedestrians: false });
  return draft.lines.at(-1).id;
}

function addArea(draft, points) {
  draft.areas.push({ id: newId(), points });
  return draft.areas.at(-1).id;
}

function addZone(draft, points) {
  let number = draft.zones.length + 1;
  while (draft.zones.some((zone) => zone.name === `zone-${number}`)) number += 1;
  draft.zones.push({ id: newId(), name: `zone-${number}`, points, length_m: "" });
  return draft.zones.at(-1).id;
}

/** The tabs on which a polygon is drawn, and what it becomes. */
export const POLYGONS = { ignore: addArea, roadside: addZone };

export const takesPoints = ({ method, points }) => method !== "rectangle" || points.length < RECTANGLE_CORNERS;

export function addCalibrationPoint({ calibration }, point) {
  calibration.points.push(point);
  calibration.road_m.push(["", ""]);
  calibration.lat_lon.push(["", ""]);
}

/** When a line is turned so far that down becomes left, each name stays with its own stream of traffic. */
export function moveShape(draft, id, points) {
  const shape = shapeOf(draft, id);
  if (draft.lines.includes(shape) && dot(normal(shape.points), normal(points)) < 0) {
    shape.names.reverse();
    for (const trap of draft.traps) if (trap.first === id && trap.side !== null) trap.side = 1 - trap.side;
  }
  shape.points = points;
}

/** A corner, if the shape can do without it; else the whole shape, and whatever names it. */
export function remove(draft, { id, corner }) {
  const shape = shapeOf(draft, id);
  if (shape === draft.calibration) {
    for (const rows of [shape.points, shape.road_m, shape.lat_lon]) {
      rows.splice(corner ?? 0, corner === undefined ? rows.length : 1);
    }
  } else if (corner !== undefined && shape.points.length > 3) {
    shape.points.splice(corner, 1);
  } else {
    draft.lines = draft.lines.filter((line) => line !== shape);
    draft.areas = draft.areas.filter((area) => area !== shape);
    draft.zones = draft.zones.filter((zone) => zone !== shape);
    draft.traps = draft.traps.filter((trap) => trap.first !== id && trap.second !== id);
    draft.arms = draft.arms.filter((arm) => arm !== id);
  }
}
