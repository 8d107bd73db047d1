// Counting: its options, its progress, and what came of it.

import { CLASSES, el, t, term } from "../common/page.js";
import { stepAddress } from "../common/steps.js";
import { flowChart } from "./flow-chart.js";
import {
  attempt,
  button,
  card,
  command,
  duration,
  failure,
  field,
  fill,
  help,
  link,
  more,
  pause,
  row,
  select,
  spacer,
  tick,
  urging,
  warning,
} from "./parts.js";

const INTERVALS_S = { 60: 3600, 15: 900, 5: 300, 1: 60, "10s": 10, "5s": 5 };
const page = (...content) => el("div", { class: "stack narrow" }, content);

function options(visit) {
  const { choices } = visit.study;
  const change = attempt(async ({ target: { name, type, checked, value } }) => {
    await visit.ask("choices", { changes: { [name]: type === "checkbox" ? checked : value } });
    await visit.again();
  });
  const intervals = Object.entries(INTERVALS_S)
    .sort((a, b) => b[1] - a[1])
    .map(([name, seconds]) => [name, duration(seconds)]);
  const ticks = ["accurate", "self_calibrate"].map((name) => tick(t(`option.${name}`), name, choices[name]));
  return el(
    "div",
    { class: "halves", onchange: change },
    field(t("option.interval"), select("interval", choices.interval, intervals)),
    el("div", {}, ticks),
  );
}

const roughFlow = (flow) => flow.length > 0 && card(t("count.so-far"), flowChart(flow, true), help(t("count.rough")));

function startButton(visit, key, kind) {
  return button(t(key), async () => (await visit.ask("count/start", {}), visit.again()), kind);
}

/** The button stays the same element from poll to poll, or a click could fall between two. */
async function watch(visit, count) {
  const [stage, left, bar, news, chart] = [
    el("h2"),
    el("span", { role: "status" }),
    el("progress"),
    el("div", { class: "muted" }),
    el("div"),
  ];
  const stop = button(t("count.stop"), () => visit.ask("count/stop", {}));
  visit.show(
    page(
      card(null, row(stage, spacer(), left, stop), bar, news, help(t("count.may-close")), command(count.command)),
      chart,
    ),
  );
  for (; count.state === "running" && visit.isOn(); count = await visit.ask("count")) {
    stage.textContent = count.stage || t("count.starting");
    const parts = [
      count.share !== null && `${Math.floor(100 * count.share)}%`,
      count.left_s !== null && t("count.left", { length: duration(count.left_s) }),
    ];
    left.textContent = parts.filter(Boolean).join(", ");
    if (count.share === null) bar.removeAttribute("value");
    else bar.value = count.share;
    fill(
      news,
      count.news.slice(-3).map((line) => el("p", {}, line)),
    );
    fill(chart, roughFlow(count.flow));
    await pause();
  }
  if (visit.isOn()) await visit.again();
}

function results(visit, count) {
  const { study } = visit;
  const headings = [t("count.line"), t("count.direction"), ...CLASSES].map((text) => el("th", {}, text));
  const total = ([line, way, ...numbers]) =>
    el(
      "tr",
      {},
      [line, term("direction", way), ...numbers].map((cell) => el("td", {}, String(cell ?? "–"))),
    );
  const ways = [
    link(t("count.to-review"), stepAddress(study.id, "review")),
    link(t("count.to-report"), stepAddress(study.id, "report"), "primary"),
  ];
  const src = visit.address(`files/preview.jpg?at=${Date.now()}`);
  return page(
    count.is_outdated && urging(t("count.outdated"), startButton(visit, "count.again", "primary")),
    row(el("h1", {}, t("count.done")), spacer(), ways),
    count.warnings.map(warning),
    el(
      "div",
      { class: "halves" },
      card(t("count.totals"), el("table", {}, el("tr", {}, headings), count.totals.map(total)), help(t("count.check"))),
      el("img", { class: "picture", src, alt: t("count.preview"), onerror: ({ target }) => target.remove() }),
    ),
    card(
      t("count.flow-at", { line: count.line }),
      flowChart(count.flow, false),
      help(t("count.key")),
      count.unshown > 0 && help(t("count.unshown", { n: count.unshown })),
    ),
    study.kind !== "survey" &&
      card(
        null,
        more(
          t("count.options"),
          count.is_outdated,
          options(visit),
          row(startButton(visit, "count.again"), help(t("count.again.help"))),
        ),
        command(count.command),
      ),
  );
}

export async function countScreen(visit) {
  if (visit.study.kind !== "survey" && !visit.study.choices.interval) {
    await visit.ask("count/prepare", {});
    await visit.refresh();
  }
  const count = await visit.ask("count");
  if (count.state === "running") return watch(visit, count);
  if (count.state === "done") return visit.show(results(visit, count));
  if (visit.study.kind === "survey") return visit.show(page(warning(t("count.by-command"))));
  const start = startButton(visit, count.state === "new" ? "count.start" : "count.resume", "primary");
  const about = [el("p", {}, t(`count.${count.state}.help`)), failure(count.error)];
  return visit.show(
    page(
      card(t(`count.${count.state}`), about, options(visit), row(start), command(count.command)),
      roughFlow(count.flow),
    ),
  );
}
