// Vehicles an hour through time: dots while they are rough, and bars for the finished count.

import { DAY_S } from "../common/numbers.js";
import { el, t } from "../common/page.js";

const [WIDTH, HEIGHT, LEFT, BOTTOM, TOP] = [940, 220, 50, 22, 10];
const STEPS_S = [5, 10, 30, 60, 300, 900, 1800, 3600, 10800, 21600, 43200, 86400, 604800, 2592000, 31536000];
const MOST_TICKS = 8;

function tickText(timeS, stepS) {
  const iso = new Date(timeS * 1000).toISOString();
  if (timeS % DAY_S === 0 && timeS > 365 * DAY_S) return iso.slice(0, 10);
  return iso.slice(11, stepS < 60 ? 19 : 16);
}

/** Each point is its start, its length, its flow or null, and for a bar its coverage. */
export function flowChart(points, isRough) {
  const firstS = Math.min(...points.map(([startS]) => startS));
  const lastS = Math.max(...points.map(([startS, lengthS]) => startS + lengthS));
  const highest = Math.max(10, ...points.map((point) => point[2] ?? 0));
  const unit = 10 ** Math.floor(Math.log10(highest));
  const top = Math.ceil((highest * 1.05) / unit) * unit;
  const x = (timeS) => LEFT + ((timeS - firstS) / (lastS - firstS)) * (WIDTH - LEFT - 30);
  const y = (flow) => TOP + (1 - flow / top) * (HEIGHT - TOP - BOTTOM);
  const mark = ([startS, lengthS, flow, coverage]) => {
    if (isRough) return el("svg:circle", { cx: x(startS + lengthS / 2), cy: y(flow), r: 3 });
    const width = x(startS + lengthS) - x(startS);
    const kind = flow === null ? "missing" : coverage < 0.99 ? "bar scaled" : "bar";
    return el("svg:rect", {
      class: kind,
      x: x(startS),
      y: y(flow ?? top),
      width: width > 4 ? width - 1 : width,
      height: y(0) - y(flow ?? top),
    });
  };
  const level = (flow) => [
    el("svg:line", { x1: LEFT, x2: x(lastS), y1: y(flow), y2: y(flow) }),
    el("svg:text", { x: LEFT - 6, y: y(flow) + 4, "text-anchor": "end" }, String(flow)),
  ];
  const stepS = STEPS_S.find((step) => (lastS - firstS) / step <= MOST_TICKS) ?? lastS - firstS;
  const ticks = [];
  for (let timeS = Math.ceil(firstS / stepS) * stepS; timeS <= lastS; timeS += stepS) {
    ticks.push(el("svg:text", { x: x(timeS), y: HEIGHT - 5, "text-anchor": "middle" }, tickText(timeS, stepS)));
  }
  const between = points.slice(1).map(([startS], n) => [points[n][0] + points[n][1], startS]);
  const unsurveyed = isRough
    ? []
    : between.filter(([from, to]) => to > from).map(([from, to]) => [from, to - from, null]);
  const frame = { class: "chart", viewBox: `0 0 ${WIDTH} ${HEIGHT}`, role: "img", "aria-label": t("count.flow") };
  return el("svg:svg", frame, [0, top / 2, top].map(level), [...unsurveyed, ...points].map(mark), ticks);
}
