// The footage of the review tab: one crossing again and again, or a whole interval, and the place of one to add.
import { arrowMark, crossingMarks, lineMark, pointMark } from "./marks.js";
import { Player } from "./player.js";
import { ask, PLACES, survey } from "./survey.js";

const [CROSSING_S, EVENT_S] = [[-1.5, 1.5], [-3, 8]]; // before and after
const SETTLE_MS = 140; // no clip is made for the cards that the arrow keys only pass over

export class Viewer {
  /** `onPoint(point)` hears of a click on the picture. */
  constructor(root, onPoint) {
    this.marks = { boxes: {}, crossings: [] };
    this.player = new Player(root, { draw: (timeS) => this.#draw(timeS), onClip: (span) => this.loadMarks(span) });
    this.player.overlay.addEventListener("click", (event) => onPoint(this.player.pointOf(event)));
  }

  close() {
    clearTimeout(this.timer);
    this.player.close();
    Object.assign(this, { chosenId: null, adding: null, span: null });
  }

  showCrossing(crossing) {
    this.close();
    this.chosenId = crossing.id;
    const span = (this.line.corners ? EVENT_S : CROSSING_S).map((byS) => crossing.time_s + byS);
    this.timer = setTimeout(() => this.player.open(...span, { loop: true }), SETTLE_MS);
  }

  showInterval({ number }) {
    this.close();
    this.player.open(number * survey.interval_s, (number + 1) * survey.interval_s);
  }

  async loadMarks(span = this.span) {
    if (!(this.span = span)) return;
    const marks = await ask("marks", { start_s: span[0], end_s: span[1] }).catch((error) => this.player.say(error.message));
    if (!marks || span !== this.span) return;
    this.marks = marks;
    this.player.redraw();
  }

  #draw(timeS) {
    const { line, adding, marks } = this;
    const lines = PLACES.map((each) => lineMark(each, each === line ? undefined : "#ffffff70"));
    const boxes = marks.crossings
      .filter((crossing) => crossing.line === line.name)
      .sort((a, b) => (a.id === this.chosenId) - (b.id === this.chosenId))
      .flatMap((crossing) => crossingMarks(crossing, marks.boxes[crossing.track], timeS, crossing.id === this.chosenId));
    const arrow = adding && !line.corners && arrowMark(line, adding.direction, adding.point, "#fff");
    return [...lines, ...boxes, adding && pointMark(adding.point, "#fff"), arrow].filter(Boolean);
  }
}
