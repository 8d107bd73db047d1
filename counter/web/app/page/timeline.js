// A camera's days, each as a bar from midnight to midnight.

import { DAY_S } from "../common/numbers.js";
import { el, t } from "../common/page.js";

const KINDS = ["counted", "unasked", "gap"];
const stretch = (kind, startS, endS) =>
  el("svg:rect", { class: kind, x: startS, width: endS - startS, y: 0, height: 1 });
const dayName = (date) =>
  new Date(date).toLocaleDateString(t.language, {
    weekday: "short",
    day: "numeric",
    month: "short",
    year: "numeric",
    timeZone: "UTC",
  });

/** `onPick` gets the moment that was clicked. The result's `mark(start)` shows where a recording begins. */
export function timeline(days, onPick) {
  const bars = new Map();
  const day = ([date, stretches]) => {
    const bar = el("svg:svg", {
      viewBox: `0 0 ${DAY_S} 1`,
      preserveAspectRatio: "none",
      role: "img",
      "aria-label": date,
    });
    for (const kind of KINDS.toReversed()) {
      for (const each of stretches) if (each[0] === kind) bar.append(stretch(...each));
    }
    bar.onclick = ({ clientX }) => {
      const { left, width } = bar.getBoundingClientRect();
      onPick(new Date(Date.parse(date) + (1000 * DAY_S * (clientX - left)) / width).toISOString().slice(0, 19));
    };
    bars.set(date, bar);
    return [el("span", {}, dayName(date)), bar];
  };
  const hours = el(
    "div",
    { class: "hours" },
    [0, 3, 6, 9, 12, 15, 18, 21].map((hour) => el("span", {}, `${String(hour).padStart(2, "0")}:00`)),
  );
  const key = el(
    "p",
    { class: "row wraps muted" },
    KINDS.map((kind) => el("span", {}, el("span", { class: `swatch ${kind}` }), t(`footage.${kind}`))),
  );
  const here = stretch("here", 0, 1);
  const whole = el("div", { class: "stack" }, el("div", { class: "days" }, el("span"), hours, days.map(day)), key);
  whole.mark = (start) => {
    here.remove();
    if (!start) return;
    here.setAttribute("x", Date.parse(`1970-01-01T${start.slice(11)}Z`) / 1000);
    bars.get(start.slice(0, 10))?.append(here);
  };
  return whole;
}
