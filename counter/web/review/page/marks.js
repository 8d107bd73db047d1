// What is drawn over the footage, in pixels of the picture.
import { el } from "../common/page.js";
import { lineNamed, survey } from "./survey.js";

const UNIT = Math.max(...survey.picture_size) / 55; // about the height of a letter
const FLASH_S = 0.3;
const NAMED_S = 1.5; // further from their crossing, the labels of a swarm would hide it

export function label(text, x, y, colour, size = 1) {
  const [width] = survey.picture_size;
  const anchor = x > 0.8 * width ? "end" : "start";
  const place = { x: Math.min(Math.max(x, 2), width - 2), y: Math.max(y, UNIT * size), "text-anchor": anchor };
  return el("svg:text", { ...place, "font-size": UNIT * size, style: { fill: colour } }, text);
}

export function lineMark(line, colour = "var(--line)") {
  if (line.corners) return el("svg:path", { d: `M${line.corners.join("L")}Z`, "stroke-width": 2, style: { stroke: colour } });
  const [[x1, y1], [x2, y2]] = line.points;
  return el("svg:line", { x1, y1, x2, y2, "stroke-width": 2, style: { stroke: colour } });
}

/** An arrow across the line at a point of it, the way that the direction runs. */
export function arrowMark(line, direction, [x, y], colour = "var(--line)") {
  const [dx, dy] = line.normal.map((part) => part * UNIT * (line.directions[0] === direction ? 1 : -1));
  const [tipX, tipY] = [x + 2.2 * dx, y + 2.2 * dy];
  const barb = (side) => `M${tipX} ${tipY}l${-0.7 * dx + side * 0.5 * dy} ${-0.7 * dy - side * 0.5 * dx}`;
  const d = `M${x - dx} ${y - dy}L${tipX} ${tipY}${barb(1)}${barb(-1)}`;
  return el("svg:path", { d, "stroke-width": 3, style: { stroke: colour } });
}

export function pointMark([x, y], colour) {
  return el("svg:circle", { cx: x, cy: y, r: UNIT * 0.6, "stroke-width": 3, style: { stroke: colour } });
}

/** A counted vehicle's box, thick at the moment of its crossing. An added one has only its place on the line. */
export function crossingMarks(crossing, boxes, timeS, isChosen) {
  const colour = crossing.removed ? "#b8b8b8" : `var(--${crossing.vehicle_class})`;
  const name = crossing.removed ? "×" : crossing.vehicle_class;
  const sinceS = timeS - crossing.time_s;
  if (crossing.track < 0) {
    const near = isChosen || Math.abs(sinceS) < 1;
    return near ? [pointMark([crossing.x, crossing.y], colour), label(`+${name}`, crossing.x, crossing.y - UNIT, colour)] : [];
  }
  const box = boxAt(boxes ?? [], timeS);
  if (!box) return [];
  const [x, y, right, bottom] = box;
  const shape = { x, y, width: right - x, height: bottom - y };
  const thickness = (isChosen ? 2.5 : 1) + (sinceS >= 0 && sinceS < FLASH_S ? 2 : 0);
  return [
    isChosen && el("svg:rect", { ...shape, class: "chosen", "stroke-width": thickness + 3, stroke: "#000" }),
    el("svg:rect", { ...shape, "stroke-width": thickness, style: { stroke: colour } }),
    (isChosen || Math.abs(sinceS) < NAMED_S || lineNamed(crossing.line).corners) && label(name, x, y - UNIT / 4, colour, isChosen ? 1.1 : 0.7),
  ].filter(Boolean);
}

function boxAt(rows, timeS) {
  const next = rows.findIndex((row) => row[0] > timeS);
  if (next < 1) return null;
  const [before, after] = [rows[next - 1], rows[next]];
  const share = (timeS - before[0]) / (after[0] - before[0]);
  return [1, 2, 3, 4].map((edge) => before[edge] + share * (after[edge] - before[edge]));
}

export const middleOf = ({ corners, points = corners }) =>
  [0, 1].map((axis) => points.reduce((sum, point) => sum + point[axis], 0) / points.length);

export function pointAlong(line, share) {
  const [[x1, y1], [x2, y2]] = line.points;
  return [x1 + share * (x2 - x1), y1 + share * (y2 - y1)];
}

export function shareAlong(line, [x, y]) {
  const [[x1, y1], [x2, y2]] = line.points;
  const share = ((x - x1) * (x2 - x1) + (y - y1) * (y2 - y1)) / ((x2 - x1) ** 2 + (y2 - y1) ** 2);
  return Math.min(Math.max(share, 0), 1);
}
