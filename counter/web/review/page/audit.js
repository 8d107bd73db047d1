// The audit tab: draw a minute, have it tallied, and show the accuracy so far.
import { el, term } from "../common/page.js";
import { row, table } from "./dialogs.js";
import { send } from "./status.js";
import { ask, byId, clock, dateOf, figure, lineNamed, percent, PLACES, placeText, showError, swatch, t } from "./survey.js";
import { Tally } from "./tally.js";

const STREAMS = PLACES.flatMap((line) => line.directions.map((direction) => ({ line: line.name, direction })));
const tally = new Tally();
let results = null;

const streamText = ({ line, direction }) => `${placeText(line)}, ${term("direction", direction)}`;
const signed = (pct) =>
  figure(pct === null ? null : pct / 100, { style: "percent", signDisplay: "exceptZero", minimumFractionDigits: 1 });

function show(answer) {
  if (!(results = answer ?? results)) return;
  byId("audit").classList.toggle("tallying", Boolean(results.waiting));
  tally.open(results.waiting);
  STREAMS.forEach((stream, index) => {
    const n = results.done.filter((minute) => streamText(minute) === streamText(stream)).length;
    byId("audit-stream").options[index].text = `${streamText(stream)} (${n})`;
  });
  const inZones = results.done.filter((minute) => lineNamed(minute.line).corners);
  const atLines = results.done.filter((minute) => !inZones.includes(minute));
  byId("minutes").replaceChildren(...[atLines, inZones].filter(({ length }) => length).map(minutesTable));
  const groups = new Map();
  for (const figures of results.summary) {
    const title = `${t(`source-${figures.source}`)}: ${streamText(figures)}`;
    groups.set(title, [...(groups.get(title) ?? []), figures]);
  }
  byId("accuracy").replaceChildren(
    ...results.warnings.map((text) => el("p", { class: "warning" }, text)),
    ...[...groups].map((group) => accuracyTable(...group)),
    el("p", { class: "muted" }, t(groups.size ? "accuracyHow" : "noAccuracy", { n: results.least_minutes })),
  );
}

function minutesTable(minutes) {
  const { classes } = lineNamed(minutes[0].line);
  const rows = [...minutes].reverse().map((minute) =>
    row([
      [`${dateOf(minute.start_s)} ${clock(minute.start_s)}`, el("div", { class: "muted" }, streamText(minute))],
      ...classes.map((name) => figure(minute.counts[name])),
      el("button", { onclick: () => discard(minute) }, t("discard")),
    ]),
  );
  return table([t("yourTallies"), ...classes, ""], rows);
}

function accuracyTable(title, group) {
  const rows = group.map((figures) =>
    row(
      [
        figures.vehicle_class === "all" ? t("all") : [swatch(figures.vehicle_class), figures.vehicle_class],
        ...["minutes", "hand", "counted"].map((name) => figure(figures[name])),
        signed(figures.error_pct),
        figures.ci_low_pct === null ? "" : `${signed(figures.ci_low_pct)} … ${signed(figures.ci_high_pct)}`,
        percent(figures.geh_under_5_share),
      ],
      { class: figures.vehicle_class === "all" && "all" },
    ),
  );
  const headings = ["class", "minutesHeading", "hand", "program", "errorHeading", "confidence", "geh"].map((key) => t(key));
  return el("div", {}, el("h3", {}, title), table(headings, rows));
}

async function discard({ number }) {
  if (confirm(t("discardSure"))) show(await send("audit/discard", { number }));
}

function start() {
  byId("audit-stream").append(...STREAMS.map(() => el("option")));
  byId("draw").onclick = async () => show(await send("audit/draw", STREAMS[byId("audit-stream").selectedIndex]));
  byId("finish").onclick = async () => show(await send("audit/tally", { number: tally.minute.number, counts: tally.counts }));
  byId("discard").onclick = () => discard(tally.minute);
  t.onChange(() => results && ask("audit").then(show, showError));
}

export const audit = {
  start,
  enter: () => ask("audit").then(show, showError),
  leave: () => tally.player.toggle(false),
  get keys() {
    return tally.minute ? tally.keys : {};
  },
};
