import { el, t } from "/common/page.js";
import { shapeOf } from "./edits.js";
import { analysisNote, factField } from "./facts.js";
import { help, live, row, tick, warning } from "./fields.js";
import { clockwise } from "./geometry.js";
import { change, state } from "./state.js";
import { lineName } from "./tables.js";

const armLines = (draft) => draft.arms.map((id) => shapeOf(draft, id));
const clockwiseArms = (draft) => clockwise(armLines(draft)).map((line) => line.id);

export function roundaboutPanel(draft) {
  const fact = (key) => factField("roundabout", key);
  const armTick = (line) => tick(lineName(line), draft.arms.includes(line.id), (_, isArm) => mark(draft, line, isArm));
  const hasFacts = draft.arms.length > 0 || Object.values(draft.roundabout).some(Boolean);
  return [
    help("roundabout.help"),
    draft.lines.length > 0 &&
      el("section", { class: "card" }, el("h2", {}, t("roundabout.arms")), draft.lines.map(armTick), live(armNotes)),
    hasFacts &&
      el(
        "section",
        { class: "card" },
        el("h2", {}, t("roundabout.facts")),
        row(fact("entry_width_m"), fact("circulating_width_m")),
        row(fact("weaving_width_m"), fact("weaving_length_m")),
        row(fact("environment"), fact("side_friction")),
        row(fact("manual"), fact("city_population")),
      ),
    draft.arms.length >= 3 && analysisNote("roundabout"),
  ];
}

function mark(draft, line, isArm) {
  draft.arms = isArm ? [...draft.arms, line.id] : draft.arms.filter((id) => id !== line.id);
  draft.arms = clockwiseArms(draft);
}

function armNotes() {
  const { draft, trial } = state;
  if (draft.arms.length < 3) return null;
  const names = armLines(draft).map(lineName);
  const reorder = () => change(() => (draft.arms = clockwiseArms(draft)));
  const order = String(clockwiseArms(draft)) === String(draft.arms)
    ? help("roundabout.order", { names: names.join(" → ") })
    : [warning(t("roundabout.not-clockwise")), el("button", { onclick: reorder }, t("roundabout.reorder"))];
  return [order, trial.turns.length > 0 && turnsTable(names, trial.turns)];
}

function turnsTable(names, turns) {
  const exits = [...names, null];
  const count = (from, to) => turns.find((turn) => turn[0] === from && turn[1] === to)?.[2] ?? 0;
  return el(
    "table",
    {},
    el("tr", {}, el("th", {}, t("turns.head")), exits.map((name) => el("th", {}, name ?? t("turns.lost")))),
    names.map((from) => el("tr", {}, el("th", {}, from), exits.map((to) => el("td", {}, count(from, to))))),
  );
}
