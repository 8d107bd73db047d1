// Choosing the frame, and showing which parts of the video are sampled.

import { api, el, t } from "../common/page.js";
import { followSample, sampleFrom } from "./answers.js";
import { showFrame } from "./backdrop.js";
import { latest } from "./latest.js";
import { clock, formatted } from "../common/numbers.js";
import { emit, notify, on, opened, state } from "./state.js";

const STEPS_S = { ArrowLeft: -1, ArrowDown: -1, ArrowRight: 1, ArrowUp: 1 };

const slider = document.getElementById("time");
const sampleHere = document.getElementById("sample-here");

const moment = document.getElementById("moment");
let wantedS = null; // in a recording whose length is not known yet

const loadFrame = latest(async () => {
  try {
    const response = await fetch(`api/frame?time_s=${slider.value}`);
    if (!response.ok) throw new Error((await response.json()).error);
    showFrame(await createImageBitmap(await response.blob()));
  } catch (error) {
    notify(error.message);
  }
});

function describeSample(sample) {
  if (sample.error) return sample.error;
  if (!sample.duration_s) return t("sample.reading");
  const seconds = formatted(sample.spans.reduce((sum, [start, end]) => sum + end - start, 0), 0);
  const n = state.trial.paths.length;
  return t(sample.busy ? "sample.busy" : n ? "sample.done" : "sample.empty", { seconds, n });
}

function show() {
  const { sample } = state;
  const durationS = sample.duration_s ?? 0;
  const percent = (seconds) => `${(100 * seconds) / durationS}%`;
  const isSampled = sample.spans.some(([start, end]) => start <= slider.value && slider.value <= end);
  Object.assign(slider, { max: durationS, disabled: !durationS });
  if (wantedS !== null && durationS) {
    [slider.value, wantedS] = [wantedS, null];
    loadFrame();
  }
  showMoment();
  sampleHere.disabled = !durationS || Boolean(sample.error) || isSampled;
  document.getElementById("clock").textContent = `${clock(slider.value)} / ${durationS ? clock(durationS) : "…"}`;
  const text = describeSample(sample);
  Object.assign(document.getElementById("sample-state"), { textContent: text, title: text });
  document.getElementById("sampled").replaceChildren(
    ...sample.spans.map(([start, end]) => el("span", { style: { left: percent(start), width: percent(end - start) } })),
  );
}

/** In an archive, the frame's date and time. Another can be typed, and its recording is then shown. */
function showMoment() {
  moment.hidden = !opened.video.start;
  if (!opened.video.start || document.activeElement === moment) return;
  const shownMs = Date.parse(`${opened.video.start}Z`) + 1000 * (wantedS ?? slider.valueAsNumber);
  moment.value = new Date(shownMs).toISOString().slice(0, 16);
}

moment.onchange = latest(async () => {
  if (!moment.value) return;
  try {
    const answer = await api("api/recording", { moment: moment.value });
    [opened.video, wantedS] = [answer.video, answer.time_s];
    state.sample = { busy: true, error: "", duration_s: null, spans: [], edition: -1 };
    emit("view");
    scrub();
    followSample();
  } catch (error) {
    notify(error.message);
  }
});
moment.onblur = showMoment;

function scrub() {
  notify("");
  show();
  loadFrame();
}

slider.oninput = scrub;
slider.onkeydown = (event) => {
  if (!(event.key in STEPS_S)) return;
  event.preventDefault();
  slider.valueAsNumber += STEPS_S[event.key] * (event.shiftKey ? 1 / opened.video.fps : 1);
  scrub();
};
sampleHere.onclick = () => sampleFrom(slider.value);

on("answer layout", show);
loadFrame();
