// A junction's major road, signal phases and approaches.

import { el, t } from "../common/page.js";
import { approachOf, armsOf, greenChoices } from "./arms.js";
import { card, choice, field, help, numberInput, removeButton, row, tick } from "./fields.js";
import { toWholeNumber } from "../common/numbers.js";
import { change, opened } from "./state.js";

const MOST_PHASES = 8;
const AT_SIGNALS = [["entry_width_m", "exit_width_m"], ["ltor_width_m", "parking_m"]];

export function junctionCards(draft) {
  const arms = armsOf(draft);
  const options = [[null, ""], ...arms.map(({ id, name }) => [id, name])];
  draft.major = draft.major.map((id) => (arms.some((arm) => arm.id === id) ? id : null));
  const addPhase = () => change(() => draft.phases.push({ green: [], green_s: "", intergreen_s: "" }));
  return [
    card(
      t("junction.control"),
      row([0, 1].map((end) => field(t(`junction.major-${end}`), choice(draft.major, end, options)))),
      help("junction.signals"),
      draft.phases.map((phase, index) => phaseFields(draft, phase, index)),
      draft.phases.length < MOST_PHASES && row(el("button", { onclick: addPhase }, t("junction.add-phase"))),
    ),
    ...arms.map(({ id, name }) => approachCard(approachOf(draft, id), name, draft.phases.length > 0)),
  ];
}

function phaseFields(draft, phase, index) {
  const title = t("junction.phase", { n: index + 1 });
  const green = ({ id, name }) =>
    tick(name, phase.green.includes(id), (_, isGreen) => (phase.green = isGreen ? [...phase.green, id] : phase.green.filter((other) => other !== id)));
  return el(
    "div",
    { role: "group", "aria-label": title },
    row(el("h2", {}, title), removeButton(() => change(() => draft.phases.splice(index, 1)))),
    row(greenChoices(draft).map(green)),
    row(["green_s", "intergreen_s"].map((key) => field(t(`junction.${key}`), numberInput(phase, key)))),
  );
}

function approachCard({ facts }, name, hasSignals) {
  const number = (key) => field(t(`approach.${key}`), numberInput(facts, key, { placeholder: opened.tables.junction[key] }));
  const flag = (key) => tick(t(`approach.${key}`), facts[key], (_, isOn) => (facts[key] = isOn));
  return card(
    t("approach.title", { name }),
    [["width_m", "median_m"], ...(hasSignals ? AT_SIGNALS : [])].map((keys) => row(keys.map(number))),
    hasSignals && field(t("approach.So"), numberInput(facts, "So", {}, toWholeNumber)),
    row(flag("exit_only"), hasSignals && flag("one_way")),
  );
}
