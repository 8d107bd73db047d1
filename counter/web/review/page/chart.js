// Flow over time: a stacked bar for each interval. Time without footage is grey, so that it never looks empty.
import { el } from "../common/page.js";
import { figure, percent, t } from "./survey.js";

const [LEFT, TOP, BOTTOM, WIDEST_SLOT, LABEL_WIDTH] = [44, 6, 17, 90, 70];
export const WHOLE = 0.995;

export function drawChart(root, intervals, classes, flow, chosen, onChoose) {
  const { clientWidth: width, clientHeight: height } = root;
  if (!width || !intervals.length) return;
  const first = intervals[0].number;
  const slot = Math.min((width - LEFT) / (intervals.at(-1).number - first + 1), WIDEST_SLOT);
  const countsOf = (interval) => flow[interval.number] ?? [0, 0, 0, 0];
  const top = roundUp(Math.max(...intervals.map((interval) => sum(countsOf(interval)))));
  const [floor, tall] = [height - BOTTOM, height - BOTTOM - TOP];
  const labelEvery = [1, 2, 4, 8, 12, 24].find((n) => n * slot >= LABEL_WIDTH) ?? Math.ceil(LABEL_WIDTH / slot);

  function bar(interval) {
    const x = LEFT + (interval.number - first) * slot;
    const block = (y, size, more) => el("svg:rect", { x: x + 0.1 * slot, width: 0.8 * slot, y, height: size, ...more });
    let y = floor;
    const stack = countsOf(interval).map((count, index) => {
      y -= (tall * count) / top;
      return count > 0 && block(y, (tall * count) / top, { style: { fill: `var(--${classes[index]})` } });
    });
    const target = { class: interval === chosen ? "slot chosen" : "slot", onclick: () => onChoose(interval) };
    return [
      stack,
      interval.coverage < WHOLE && block(TOP, tall, interval.coverage ? { fill: "url(#hatch)" } : { class: "none" }),
      (interval.number - first) % labelEvery === 0 && el("svg:text", { x, y: height - 4 }, interval.start),
      el("svg:rect", { x, y: 1, width: slot, height: floor, ...target }, el("svg:title", {}, tip(interval, classes, countsOf(interval)))),
    ];
  }

  const rules = [0, 0.5, 1].map((share) => [
    el("svg:line", { class: "rule", x1: LEFT, x2: width, y1: floor - share * tall, y2: floor - share * tall }),
    el("svg:text", { x: LEFT - 6, y: floor - share * tall + 4, "text-anchor": "end" }, figure(share * top)),
  ]);
  const pattern = { id: "hatch", width: 6, height: 6, patternUnits: "userSpaceOnUse", patternTransform: "rotate(45)" };
  const hatch = el("svg:pattern", pattern, el("svg:line", { class: "hatch", y2: 6 }));
  root.replaceChildren(el("svg:svg", { role: "img", "aria-label": t("chart") }, hatch, rules, intervals.map(bar)));
}

function tip(interval, classes, counts) {
  const tallies = classes.map((name, index) => `${name} ${figure(counts[index])}`).join(", ");
  const part = interval.coverage < WHOLE ? `\n${coverageText(interval)}` : "";
  return `${interval.start}–${interval.end}${interval.coverage ? `\n${tallies}` : ""}${part}`;
}

export function coverageText({ coverage }) {
  return coverage ? t("partFootage", { share: coverage < 0.01 ? `<${percent(0.01)}` : percent(coverage) }) : t("noFootage");
}

const sum = (counts) => counts.reduce((total, count) => total + count, 0);

/** To a round number that has a whole half. */
function roundUp(count) {
  const step = 2 * 10 ** Math.max(Math.floor(Math.log10(count / 4 || 1)), 0);
  return Math.max(Math.ceil(count / step), 1) * step;
}
