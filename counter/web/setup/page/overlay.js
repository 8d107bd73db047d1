// The drawing itself, in screen pixels so that handles and labels keep their size at any zoom.

import { el, t, term } from "../common/page.js";
import { lineTrial } from "./answers.js";
import { RECTANGLE_CORNERS, shapeOf, takesPoints } from "./edits.js";
import { clamp, dot, inReadingOrder, isHorizontal, middle, minus, normal, plus, times } from "./geometry.js";
import { isNumber } from "../common/numbers.js";
import { on, state } from "./state.js";
import { directionName, lineName } from "./tables.js";
import { stage, toScreen } from "./view.js";

const ARROW_PX = 26;
const LABEL_PX = 20;
const LETTER_PX = 9;
const svg = document.getElementById("shapes");

const pathData = (points, closed) => `M${points.join("L")}${closed ? "Z" : ""}`;
const outline = (d) => [el("svg:path", { class: "casing", d }), el("svg:path", { class: "stroke", d })];

/** A label that is just off the stage is pulled in, so that a line at the picture's edge still shows its count. */
function label([x, y], text, anchor = "middle", kind = null) {
  const inside = clamp(y, LABEL_PX / 2, stage.clientHeight - LABEL_PX / 2);
  const shownY = Math.abs(y - inside) < ARROW_PX + LABEL_PX ? inside : y;
  return el("svg:text", { x, y: shownY, "text-anchor": anchor, class: kind }, text);
}

function shape(kind, { id, points }, { isEditable, isClosed = false, isJoined = true }, ...extras) {
  const corners = points.map(toScreen);
  const isSelected = state.selected?.id === id;
  const d = isJoined && corners.length > 1 ? pathData(corners, isClosed) : "";
  const handle = ([cx, cy], corner) => {
    const marks = isSelected && state.selected.corner === corner ? "handle selected" : "handle";
    return el("svg:circle", { class: marks, cx, cy, r: 7, "data-id": id, "data-corner": corner });
  };
  return el(
    "svg:g",
    { class: isSelected ? `${kind} selected` : kind },
    outline(d),
    extras,
    isEditable && [el("svg:path", { class: "grip", d, "data-id": id }), corners.map(handle)],
  );
}

function lineShape(line) {
  const ends = line.points.map(toScreen);
  const arm = state.tab === "arms" ? state.draft.arms.indexOf(line.id) + 1 : 0;
  const [first] = inReadingOrder(ends);
  const name = arm ? `${lineName(line)} · ${t("arm", { n: arm })}` : lineName(line);
  const hasRoomBeside = first[0] > LETTER_PX * (name.length + 2);
  const title = label(plus(first, hasRoomBeside ? [-13, 0] : [10, -14]), name, hasRoomBeside ? "end" : "start", "name");
  const arrows = [0, 1].map((side) => arrow(line, side, ends));
  return shape(
    "line",
    line,
    { isEditable: ["lines", "speed", "arms"].includes(state.tab) },
    state.tab !== "calibration" && [title, arrows],
  );
}

function arrow(line, side, ends) {
  const forward = Math.sign(dot(normal(ends), normal(line.points)));
  const way = times(normal(ends), side ? -forward : forward);
  const foot = plus(ends[0], times(minus(ends[1], ends[0]), 0.5));
  const tip = plus(foot, times(way, ARROW_PX));
  const barb = (sign) => plus(tip, plus(times(way, -7), times([-way[1], way[0]], 5 * sign)));
  const counts = lineTrial(line)?.counts[side];
  const total = counts && state.trial.paths.length ? `: ${Object.values(counts).reduce((a, b) => a + b)}` : "";
  const name = line.names[side].trim() || term("direction", directionName(line, side));
  const anchor = isHorizontal(ends) ? "middle" : way[0] > 0 ? "start" : "end";
  const at = plus(tip, times(way, isHorizontal(ends) ? 12 : 6));
  return [outline(pathData([foot, tip]) + pathData([barb(1), tip, barb(-1)])), label(at, name + total, anchor)];
}

function trapShape(trap, number) {
  const lines = [trap.first, trap.second].map((id) => shapeOf(state.draft, id));
  if (!lines.every(Boolean) || trap.first === trap.second) return null;
  const share = clamp(0.85 - 0.15 * number, 0.05, 1); // clear of the arrows, and of the other traps
  const ends = lines.map(({ points }) => {
    const [a, b] = inReadingOrder(points.map(toScreen));
    return plus(a, times(minus(b, a), share));
  });
  const length = isNumber(trap.length_m) && label(plus(middle(ends), [10, 0]), `${trap.length_m} m`, "start");
  return el("svg:g", { class: "trap" }, outline(pathData(ends)), length);
}

function calibrationShape(calibration) {
  const corners = calibration.points.map(toScreen);
  const isJoined = calibration.method === "rectangle";
  const length = (key) => (isNumber(calibration[key]) ? `${calibration[key]} m` : t(`side.${key}`));
  const side = (key, from) =>
    isJoined && corners[from + 1] && label(middle(corners.slice(from, from + 2)), length(key));
  return shape(
    "calibration",
    calibration,
    { isEditable: true, isJoined, isClosed: corners.length === RECTANGLE_CORNERS },
    corners.map((corner, row) => label(plus(corner, [0, -18]), row + 1, "middle", "name")),
    [side("width_m", 0), side("length_m", 1)],
  );
}

function zoneShape(zone) {
  const [top] = zone.points.map(toScreen).sort((a, b) => a[1] - b[1]);
  const isEditable = state.tab === "roadside" && !state.sketch.length;
  return shape("zone", zone, { isEditable, isClosed: true }, label(plus(top, [0, -18]), zone.name, "middle", "name"));
}

function sketchShape() {
  const kind = { ignore: "area", roadside: "zone" }[state.tab] ?? "line";
  const corners = [...state.sketch, state.pointer ?? state.sketch.at(-1)].map(toScreen);
  const [cx, cy] = corners[0];
  const start = el("svg:circle", { class: "stroke", cx, cy, r: 7 });
  return el("svg:g", { class: kind }, outline(pathData(corners)), start);
}

function draw() {
  const { draft, tab, sketch } = state;
  const shapes = [
    draft.areas.map((area) => shape("area", area, { isEditable: tab === "ignore" && !sketch.length, isClosed: true })),
    tab !== "calibration" && draft.zones.map(zoneShape),
    tab !== "calibration" && draft.traps.map(trapShape),
    draft.lines.map(lineShape),
    tab === "calibration" && calibrationShape(draft.calibration),
    sketch.length > 0 && sketchShape(),
  ];
  svg.replaceChildren(...shapes.flat().filter(Boolean));
  stage.classList.toggle("drawing", tab === "calibration" ? takesPoints(draft.calibration) : tab !== "road");
}

on("draft layout view answer overlay", draw);
