// Mouse, touch and keys on the picture. What a press on an empty spot draws depends on the open tab.

import { addCalibrationPoint, addLine, moveShape, POLYGONS, remove, shapeOf, takesPoints } from "./edits.js";
import { clamp, distance, minus, plus, times } from "./geometry.js";
import { change, emit, select, state } from "./state.js";
import { pan, snapped, stage, toPicture, toScreen, zoomBy } from "./view.js";

const CLICK_PX = 4; // a press that moves less is a click
const NEAR_PX = 10;
const NUDGES = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1] };

let press = null;
let isSpaceDown = false;

const drawsLines = () => ["lines", "speed", "arms"].includes(state.tab);
const isNear = (a, b) => distance(toScreen(a), toScreen(b)) < NEAR_PX;

function onStage(event) {
  const { left, top } = stage.getBoundingClientRect();
  return [event.clientX - left, event.clientY - top];
}

function sketch(points) {
  state.sketch = points;
  emit("overlay");
}

function finishSketch(add, points) {
  state.sketch = [];
  change((draft) => (state.selected = { id: add(draft, points) }));
}

function finishArea() {
  if (state.tab in POLYGONS && state.sketch.length >= 3) finishSketch(POLYGONS[state.tab], state.sketch);
}

/** Move the selected corner or shape from where it was, keeping all of it inside the picture. */
function shift(points, by, gesture) {
  const { id, corner } = state.selected;
  const moved = corner === undefined ? points : [points[corner]];
  const allowed = by.map((step, axis) => {
    const values = moved.map((point) => point[axis]);
    return clamp(step, -Math.min(...values), state.draft.size[axis] - Math.max(...values));
  });
  const shifted = points.map((point) => (moved.includes(point) ? snapped(plus(point, allowed)) : point));
  change((draft) => moveShape(draft, id, shifted), gesture);
}

function click(point) {
  const corners = state.sketch;
  if (drawsLines()) {
    if (corners.length && !isNear(corners[0], point)) finishSketch(addLine, [corners[0], point]);
    else if (state.selected) select(null);
    else sketch(corners.length ? [] : [point]);
  } else if (state.tab in POLYGONS) {
    state.selected = null;
    if (corners.length && (isNear(corners[0], point) || isNear(corners.at(-1), point))) finishArea();
    else sketch([...corners, point]);
  } else if (state.tab === "calibration" && takesPoints(state.draft.calibration)) {
    change((draft) => {
      addCalibrationPoint(draft, point);
      state.selected = { id: draft.calibration.id, corner: draft.calibration.points.length - 1 };
    });
  }
}

stage.addEventListener("pointerdown", (event) => {
  const at = onStage(event);
  const { id, corner } = event.target.dataset;
  stage.setPointerCapture(event.pointerId);
  press = { at, last: at, from: toPicture(at), hasMoved: false, isPan: event.button !== 0 || isSpaceDown };
  if (id && !press.isPan && !state.sketch.length) {
    select({ id: Number(id), corner: corner && Number(corner) });
    press.held = shapeOf(state.draft, Number(id)).points;
  }
});

stage.addEventListener("pointermove", (event) => {
  const at = onStage(event);
  state.pointer = snapped(toPicture(at));
  if (press) press.hasMoved ||= distance(at, press.at) > CLICK_PX;
  if (press?.hasMoved) {
    if (press.held) state.selected && shift(press.held, minus(toPicture(at), press.from), press);
    else if (press.isPan || !drawsLines()) pan(minus(at, press.last));
    else if (!state.sketch.length) state.sketch = [snapped(press.from)];
    press.last = at;
  }
  if (state.sketch.length) emit("overlay");
});

stage.addEventListener("pointerup", (event) => {
  const isOnEmptySpot = press && !press.held && !press.isPan;
  if (isOnEmptySpot && (!press.hasMoved || (drawsLines() && state.sketch.length))) {
    if (press.hasMoved) state.selected = null;
    click(snapped(toPicture(onStage(event))));
  }
  press = null;
});

stage.addEventListener("pointercancel", () => (press = null));
stage.addEventListener("contextmenu", (event) => event.preventDefault());
stage.addEventListener("wheel", (event) => {
  event.preventDefault();
  const stepPx = event.deltaMode === WheelEvent.DOM_DELTA_PIXEL ? 1 : 30;
  zoomBy(Math.exp(clamp(-event.deltaY * stepPx * (event.ctrlKey ? 0.01 : 0.002), -0.4, 0.4)), onStage(event));
});

stage.addEventListener("keydown", (event) => {
  const { key } = event;
  if (event.ctrlKey || event.metaKey || event.altKey) return;
  if (key === " ") isSpaceDown = true;
  else if (key === "Enter") finishArea();
  else if (key === "Escape") {
    state.selected = null;
    sketch([]);
  } else if (key === "Delete" || key === "Backspace") removeLast();
  else if (key in NUDGES && state.selected) {
    shift(shapeOf(state.draft, state.selected.id).points, times(NUDGES[key], event.shiftKey ? 10 : 1), state.selected);
  } else if (key in NUDGES) pan(times(NUDGES[key], -60));
  else if (key === "+" || key === "=") zoomBy(1.5);
  else if (key === "-") zoomBy(1 / 1.5);
  else if (key === "0") zoomBy(0);
  else return;
  event.preventDefault();
});
stage.addEventListener("keyup", (event) => (isSpaceDown &&= event.key !== " "));
stage.addEventListener("blur", () => (isSpaceDown = false));

function removeLast() {
  if (state.sketch.length) sketch(state.sketch.slice(0, -1));
  else if (state.selected) removeShape(state.selected);
}

export function removeShape(part) {
  state.selected = null;
  change((draft) => remove(draft, part));
}
