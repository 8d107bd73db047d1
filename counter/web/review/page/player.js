// Plays any stretch of the survey as a run of short clips, which the program encodes just ahead of the eye.
import { el } from "../common/page.js";
import { ask, clock, fetchBlob, figure, survey, t } from "./survey.js";

const RATES = [0.25, 0.5, 1, 2, 4];
const CLIPS_AHEAD = 2;
const STEP_S = 0.08;

export class Player {
  /** `draw(timeS)` gives the SVG marks for a frame. `onClip(span)` is told of each clip as it comes on. */
  constructor(root, { draw, onClip = () => {} }) {
    Object.assign(this, { draw, onClip, spans: [], clips: new Map(), turn: 0, playing: false, timeS: 0 });
    this.screen = el("div");
    this.overlay = el("svg:svg", { viewBox: `0 0 ${survey.picture_size.join(" ")}` });
    this.notice = el("p", { class: "notice", hidden: true });
    this.button = el("button", { onclick: () => this.toggle() });
    this.ticks = el("div", { class: "ticks" });
    this.slider = el("input", { type: "range", step: "any", "data-t-aria-label": "position" });
    this.slider.addEventListener("input", () => this.seek(Number(this.slider.value)));
    this.clock = el("span");
    this.rate = el("select", { "data-t-aria-label": "speed", onchange: () => this.#obey() });
    this.rate.append(...RATES.map((rate) => el("option", { value: rate, selected: rate === 1 })));
    const scrubber = el("div", { class: "scrubber" }, this.ticks, this.slider);
    root.append(
      el("div", { class: "stage" }, this.screen, this.overlay, this.notice),
      el("div", { class: "controls" }, this.button, scrubber, this.clock, this.rate),
    );
    t.apply(root);
    t.onChange(() => this.#obey());
    this.close();
  }

  /** Keys that work wherever there is a player. */
  get keys() {
    return {
      " ": () => this.toggle(),
      ",": () => this.#step(-STEP_S),
      ".": () => this.#step(STEP_S),
      j: () => this.seek(this.timeS - 2),
      l: () => this.seek(this.timeS + 2),
      "-": () => this.#shiftRate(-1),
      "+": () => this.#shiftRate(1),
      "=": () => this.#shiftRate(1),
    };
  }

  get isShowing() {
    return Boolean(this.video);
  }

  async open(startS, endS, { loop = false, playing = true } = {}) {
    this.close();
    const turn = this.turn;
    this.say(t("loading"));
    const reel = await ask("reel", { start_s: startS, end_s: endS }).catch((error) => ({ error }));
    if (turn !== this.turn) return;
    if (reel.error || !reel.clips.length) return this.say(reel.error?.message ?? t("noFootage"));
    Object.assign(this, { spans: reel.clips, loop, playing });
    Object.assign(this.slider, { min: this.spans[0][0], max: this.spans.at(-1)[1] });
    await this.seek(startS);
  }

  close() {
    this.turn += 1;
    [...this.clips.keys()].forEach((number) => this.#drop(number));
    Object.assign(this, { spans: [], video: null, playing: false });
    [this.screen, this.overlay, this.ticks, this.clock].forEach((part) => part.replaceChildren());
    this.say("");
    this.#obey();
  }

  say(text) {
    Object.assign(this.notice, { textContent: text, hidden: !text });
  }

  async seek(timeS) {
    if (!this.spans.length) return;
    const turn = (this.turn += 1);
    const found = this.spans.findIndex((span) => timeS < span[1]);
    const number = found < 0 ? this.spans.length - 1 : found;
    const [startS, endS] = this.spans[number];
    this.timeS = Math.min(Math.max(timeS, startS), endS - 0.01);
    for (const kept of this.clips.keys()) if (kept < number - 1 || kept > number + CLIPS_AHEAD) this.#drop(kept);
    this.video?.pause();
    const slow = setTimeout(() => turn === this.turn && this.say(t("loading")), 150);
    const video = await this.#clip(number).catch((error) => error);
    clearTimeout(slow);
    if (turn !== this.turn) return;
    if (video instanceof Error) {
      this.#drop(number);
      return this.say(video.message);
    }
    this.say("");
    if (video.currentTime !== this.timeS - startS) video.currentTime = this.timeS - startS;
    if (video !== this.video) this.#mount(video, number);
    this.#obey();
    this.redraw();
    this.#fetchAhead(number);
  }

  toggle(playing = !this.playing) {
    this.playing = playing && this.spans.length > 0;
    if (this.playing && this.video?.ended) this.#next(this.number);
    else this.#obey();
  }

  redraw() {
    if (!this.video) return;
    this.overlay.replaceChildren(...this.draw(this.timeS));
    this.slider.value = this.timeS;
    this.clock.textContent = `${clock(this.timeS)}.${Math.floor((this.timeS % 1) * 10)}`;
  }

  /** Marks over the slider, from pairs of time and class. */
  showTicks(marks) {
    const [first, last] = [Number(this.slider.min), Number(this.slider.max)];
    const style = (timeS, name) => ({ left: `${(100 * (timeS - first)) / (last - first)}%`, background: `var(--${name})` });
    this.ticks.replaceChildren(...marks.map((mark) => el("span", { style: style(...mark) })));
  }

  /** The pixel of the picture under a mouse event. */
  pointOf(event) {
    const { x, y } = new DOMPoint(event.clientX, event.clientY).matrixTransform(this.overlay.getScreenCTM().inverse());
    return [x, y];
  }

  #mount(video, number) {
    Object.assign(this, { video, number });
    this.screen.replaceChildren(video);
    this.onClip(this.spans[number]);
    video.onended = () => video === this.video && this.#next(number);
    // Marks follow the frame that is on the screen, where the browser tells which that is.
    const schedule = video.requestVideoFrameCallback?.bind(video) ?? requestAnimationFrame;
    const follow = (_, frame) => {
      if (video !== this.video) return;
      if (!video.paused) this.timeS = this.spans[number][0] + (frame?.mediaTime ?? video.currentTime);
      this.redraw();
      schedule(follow);
    };
    schedule(follow);
  }

  #next(number) {
    if (number + 1 < this.spans.length) return this.seek(this.spans[number + 1][0]);
    if (this.loop) return this.seek(this.spans[0][0]);
    this.timeS = this.spans[number][1];
    this.playing = false;
    this.#obey();
    this.redraw();
  }

  #obey() {
    this.button.textContent = t(this.playing ? "pause" : "play");
    this.button.disabled = this.slider.disabled = !this.spans.length;
    RATES.forEach((rate, index) => (this.rate.options[index].text = `${figure(rate)}×`));
    if (!this.video) return;
    this.video.playbackRate = Number(this.rate.value);
    if (this.playing) this.video.play().catch(() => {}); // it rejects when a pause comes first
    else this.video.pause();
  }

  #step(seconds) {
    this.toggle(false);
    this.seek(this.timeS + seconds);
  }

  #shiftRate(steps) {
    this.rate.selectedIndex = Math.min(Math.max(this.rate.selectedIndex + steps, 0), RATES.length - 1);
    this.#obey();
  }

  async #fetchAhead(number) {
    const spans = this.spans;
    for (let next = number + 1; next <= number + CLIPS_AHEAD && next < spans.length; next += 1) {
      await this.#clip(next).catch(() => {}); // its error shows when its turn comes
      if (spans !== this.spans || number !== this.number) return;
    }
  }

  #clip(number) {
    if (!this.clips.has(number)) {
      const [[startS, endS], stop] = [this.spans[number], new AbortController()];
      const video = fetchBlob("clip", { start_s: startS, end_s: endS }, stop.signal).then(playable);
      this.clips.set(number, { video, stop });
    }
    return this.clips.get(number).video;
  }

  #drop(number) {
    const { video, stop } = this.clips.get(number);
    this.clips.delete(number);
    stop.abort();
    video.then(release, () => {});
  }
}

function playable(blob) {
  return new Promise((resolve, reject) => {
    const video = Object.assign(el("video", { playsinline: true, preload: "auto" }), { muted: true });
    video.onloadeddata = () => resolve(video);
    video.onerror = () => reject(new Error(t("cannotPlay")));
    video.src = URL.createObjectURL(blob);
  });
}

function release(video) {
  video.pause();
  URL.revokeObjectURL(video.src);
}
