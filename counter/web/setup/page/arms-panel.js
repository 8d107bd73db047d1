// The arms of a junction or roundabout, and the facts for its capacity.

import { el, t } from "../common/page.js";
import { armsOf, UNSEEN } from "./arms.js";
import { shapeOf } from "./edits.js";
import { analysisNote, factField } from "./facts.js";
import { card, choice, field, help, live, row, textInput, tick, warning } from "./fields.js";
import { clockwise } from "./geometry.js";
import { junctionCards } from "./junction-cards.js";
import { change, state } from "./state.js";
import { lineName } from "./tables.js";

const clockwiseArms = (draft) => clockwise(draft.arms.map((id) => shapeOf(draft, id))).map((line) => line.id);

export function armsPanel(draft) {
  const fact = (key) => factField(draft.meeting, key);
  const armTick = (line) => tick(lineName(line), draft.arms.includes(line.id), (_, isArm) => mark(draft, line, isArm));
  const kinds = ["junction", "roundabout"].map((kind) => [kind, t(`arms.${kind}`)]);
  const hasFacts = draft.arms.length > 0 || Object.values(draft[draft.meeting]).some(Boolean);
  const isRing = draft.meeting === "roundabout";
  return [
    help("arms.help"),
    draft.lines.length > 0 &&
      card(
        t("arms.title"),
        field(t("arms.kind"), choice(draft, "meeting", kinds)),
        draft.lines.map(armTick),
        draft.arms.length >= 2 && unseenFields(draft),
        live(armNotes),
      ),
    hasFacts &&
      card(
        t("arms.facts"),
        isRing && row(fact("entry_width_m"), fact("circulating_width_m")),
        isRing && row(fact("weaving_width_m"), fact("weaving_length_m")),
        row(fact("environment"), fact("side_friction")),
        row(fact("manual"), fact("city_population")),
      ),
    armsOf(draft).length >= 3 && [...(isRing ? [] : junctionCards(draft)), analysisNote(draft.meeting)],
  ];
}

function mark(draft, line, isArm) {
  draft.arms = isArm ? [...draft.arms, line.id] : draft.arms.filter((id) => id !== line.id);
  draft.arms = clockwiseArms(draft);
}

function unseenFields(draft) {
  const places = draft.arms.map((id) => [id, t("arms.after", { name: lineName(shapeOf(draft, id)) })]);
  if (!draft.arms.includes(draft.unseen.after)) draft.unseen.after = null;
  draft.unseen.name ||= t("arms.unseen-name");
  return row(
    field(t("arms.unseen"), choice(draft.unseen, "after", [[null, t("arms.none")], ...places])),
    armsOf(draft).some(({ id }) => id === UNSEEN) && field(t("arms.name"), textInput(draft.unseen, "name")),
  );
}

function armNotes() {
  const { draft, trial } = state;
  const names = armsOf(draft).map(({ name }) => name);
  if (names.length < 3) return null;
  const reorder = () => change(() => (draft.arms = clockwiseArms(draft)));
  const order = draft.meeting === "junction" || String(clockwiseArms(draft)) === String(draft.arms)
    ? help(draft.meeting === "junction" ? "arms.round" : "arms.order", { names: names.join(" → ") })
    : [warning(t("arms.not-clockwise")), el("button", { onclick: reorder }, t("arms.reorder"))];
  return [order, trial.turns.length > 0 && [turnsTable(names, trial.turns), help("turns.estimated", { n: trial.estimated_turns })]].flat();
}

function turnsTable(names, turns) {
  const count = (from, to) => turns.find((turn) => turn[0] === from && turn[1] === to)?.[2] ?? 0;
  return el(
    "table",
    {},
    el("tr", {}, el("th", {}, t("turns.head")), names.map((name) => el("th", {}, name))),
    names.map((from) => el("tr", {}, el("th", {}, from), names.map((to) => el("td", {}, count(from, to))))),
  );
}
