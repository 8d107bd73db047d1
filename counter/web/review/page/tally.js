// Tallying one minute blind: bare footage, the line, and a key for each class.
import { el, term } from "../common/page.js";
import { arrowMark, label, lineMark, pointAlong } from "./marks.js";
import { Player } from "./player.js";
import { byId, clock, dateOf, lineNamed, survey, swatch, t } from "./survey.js";

const LEAD_S = 2; // shown before the minute, since a vehicle is hard to catch in its first frame
const SLOT_S = 1.5; // a minute is watched once a frame has been seen in each slot; recorders go down to one a second

export class Tally {
  constructor() {
    this.player = new Player(byId("audit-player"), { draw: (timeS) => this.#draw(timeS) });
    this.keys = {
      ...this.player.keys,
      ...Object.fromEntries([0, 1, 2, 3].map((index) => [index + 1, () => this.#mark(this.line.classes[index])])),
      z: () => this.#unmark(),
      Backspace: () => this.#unmark(),
    };
    byId("untally").addEventListener("click", () => this.#unmark());
    t.onChange(() => this.minute && this.#show());
  }

  #layOutPad() {
    this.outputs = this.line.classes.map((name) => el("output", { "data-class": name }));
    const button = (name, index) =>
      el(
        "button",
        { onclick: () => this.#mark(name) },
        el("kbd", {}, `${index + 1}`),
        el("span", {}, swatch(name), `${name} `, el("span", { class: "muted", "data-t": name })),
        this.outputs[index],
      );
    byId("tally").replaceChildren(...this.line.classes.map(button));
    t.apply(byId("tally"));
  }

  get counts() {
    return Object.fromEntries(this.line.classes.map((name) => [name, this.marks.filter((mark) => mark[1] === name).length]));
  }

  /** Null puts the tally away. A reload of the page loses no marks. */
  async open(minute) {
    if (minute?.number === this.minute?.number) return;
    this.minute = minute;
    if (!minute) return this.player.close();
    this.line = lineNamed(minute.line);
    this.#layOutPad();
    this.storageKey = `tally-${survey.edition}-${minute.number}`;
    const kept = JSON.parse(sessionStorage.getItem(this.storageKey)) ?? { marks: [], seen: [] };
    Object.assign(this, { marks: kept.marks, seen: new Set(kept.seen) });
    this.#show();
    await this.player.open(minute.start_s - LEAD_S, minute.end_s, { playing: false });
    this.#show();
  }

  #mark(name) {
    if (!this.player.isShowing || this.player.timeS < this.minute.start_s) return;
    this.marks.push([this.player.timeS, name]);
    this.#show();
  }

  #unmark() {
    this.marks.pop();
    this.#show();
  }

  #draw(timeS) {
    const { start_s, direction } = this.minute;
    const [line, slot] = [this.line, Math.floor((timeS - start_s) / SLOT_S)];
    if (slot >= 0 && this.player.playing && !this.seen.has(slot)) {
      this.seen.add(slot);
      this.#show();
    }
    const colour = slot < 0 ? "#ff5a4f" : undefined;
    const arrows = (line.corners ? [] : [0, 1]).map((share) => arrowMark(line, direction, pointAlong(line, share), colour));
    return [lineMark(line, colour), ...arrows, ...(slot < 0 ? [label(t("notYet"), 12, 0, "#fff", 1.3)] : [])];
  }

  #show() {
    const { start_s, end_s, line, direction } = this.minute;
    const counts = this.counts;
    sessionStorage.setItem(this.storageKey, JSON.stringify({ marks: this.marks, seen: [...this.seen] }));
    byId("minute").textContent = `${dateOf(start_s)} ${clock(start_s)}–${clock(Math.round(end_s))}`;
    byId("minute-how").textContent = t(this.line.corners ? "zoneMinuteHow" : "minuteHow", { line, direction: term("direction", direction) });
    this.line.classes.forEach((name, index) => (this.outputs[index].value = counts[name]));
    const slots = Array.from({ length: Math.floor((end_s - start_s) / SLOT_S) }, (_, slot) => slot);
    const isWatched = slots.every((slot) => this.seen.has(slot));
    byId("finish").disabled = !isWatched;
    byId("unwatched").hidden = isWatched;
    byId("untally").disabled = !this.marks.length;
    this.player.showTicks(this.marks);
  }
}
