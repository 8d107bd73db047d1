// Zoom and pan. Shapes are in pixels of the picture that the site was first drawn on, whatever this video's size.

import { clamp, minus, plus, times } from "./geometry.js";
import { emit, opened, state } from "./state.js";

const MARGIN_PX = 10; // so that a handle at the picture's edge can be taken hold of
const MOST_ZOOM = 24;

export const stage = document.getElementById("stage");
let zoom = 1;
let centre = [0.5, 0.5]; // in shares of the picture
let stageSize = [stage.clientWidth, stage.clientHeight];

/** Where the whole picture lies on the stage. */
export function pictureBox() {
  const fit = Math.min(...stageSize.map((side, axis) => Math.max(side - 2 * MARGIN_PX, 1) / opened.video.size[axis]));
  const size = times(opened.video.size, fit * zoom);
  return { size, corner: size.map((side, axis) => stageSize[axis] / 2 - centre[axis] * side) };
}

export function shareToScreen(share) {
  const { size, corner } = pictureBox();
  return plus(corner, [share[0] * size[0], share[1] * size[1]]);
}

export const toScreen = (point) => shareToScreen(point.map((value, axis) => value / state.draft.size[axis]));

export function toPicture(screen) {
  const { size, corner } = pictureBox();
  return minus(screen, corner).map((value, axis) => (value / size[axis]) * state.draft.size[axis]);
}

/** Inside the picture, and with no more digits than a hand can mean at this zoom. */
export function snapped(point) {
  const steps = zoom > 1 && pictureBox().size[0] > 2 * state.draft.size[0] ? 10 : 1;
  return point.map((value, axis) => clamp(Math.round(value * steps) / steps, 0, state.draft.size[axis]));
}

export function pan(byPx) {
  const { size } = pictureBox();
  centre = centre.map((share, axis) => {
    const reach = Math.min(0.5, (stageSize[axis] / 2 - MARGIN_PX) / size[axis]);
    return clamp(share - byPx[axis] / size[axis], reach, 1 - reach);
  });
  emit("view");
}

export function zoomBy(factor, aboutPx = times(stageSize, 0.5)) {
  const held = toPicture(aboutPx);
  zoom = clamp(zoom * factor, 1, MOST_ZOOM);
  pan(minus(aboutPx, toScreen(held)));
}

new ResizeObserver(() => {
  stageSize = [stage.clientWidth, stage.clientHeight];
  pan([0, 0]);
}).observe(stage);
document.getElementById("zoom-in").onclick = () => zoomBy(1.5);
document.getElementById("zoom-out").onclick = () => zoomBy(1 / 1.5);
document.getElementById("zoom-fit").onclick = () => zoomBy(0);
