// What lies under the drawing: the frame, the sample's paths and the metre grid.

import { CLASSES, el } from "../common/page.js";
import { shapeOf } from "./edits.js";
import { on, state } from "./state.js";
import { lineName } from "./tables.js";
import { pictureBox, shareToScreen, stage } from "./view.js";


const canvas = document.getElementById("backdrop");
const pen = canvas.getContext("2d");
const showPaths = document.getElementById("show-paths");
const colour = (name) => getComputedStyle(stage).getPropertyValue(`--${name}`);
let frame = null;

export function showFrame(picture) {
  frame?.close();
  frame = picture;
  paint();
}

function paint() {
  [canvas.width, canvas.height] = [stage.clientWidth * devicePixelRatio, stage.clientHeight * devicePixelRatio];
  pen.scale(devicePixelRatio, devicePixelRatio);
  const { corner, size } = pictureBox();
  pen.rect(...corner, ...size);
  pen.clip();
  if (frame) pen.drawImage(frame, ...corner, ...size);
  if (showPaths.checked && state.tab !== "calibration") paintPaths();
  if (state.tab === "calibration") {
    Object.assign(pen, { strokeStyle: colour("ground-mark"), globalAlpha: 0.75, lineWidth: 1 });
    state.check.ground?.grid.forEach(trace);
  }
}

/** Solid if counted, by the selected line if there is one; dashed if not. */
function paintPaths() {
  const selected = shapeOf(state.draft, state.selected?.id);
  const name = state.draft.lines.includes(selected) ? lineName(selected) : null;
  for (const path of state.trial.paths) {
    const isMissed = name ? !path.lines.includes(name) : state.draft.lines.length && !path.lines.length;
    Object.assign(pen, { strokeStyle: colour(path.vehicle_class), globalAlpha: isMissed ? 0.6 : 0.8, lineWidth: 1.4 });
    pen.setLineDash(isMissed ? [2, 4] : []);
    trace(path.points);
  }
}

function trace(shares) {
  pen.beginPath();
  shares.forEach((share) => pen.lineTo(...shareToScreen(share)));
  pen.stroke();
}

document.getElementById("legend").append(...CLASSES.flatMap((name) => [el("span", { class: `swatch ${name}` }), name]));
showPaths.onchange = paint;
on("view answer layout overlay", paint);
