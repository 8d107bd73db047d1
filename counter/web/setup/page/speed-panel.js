import { el, t, term } from "../common/page.js";
import { shapeOf } from "./edits.js";
import {
  cautionNote, choice, coarseNote, field, help, live, numberInput, removeButton, row, warning,
} from "./fields.js";
import { formatted, isNumber, toNumber } from "../common/numbers.js";
import { change, state } from "./state.js";
import { directionName, lineName } from "./tables.js";

const LENGTHS_MAY_DIFFER = 0.05; // a speed is wrong by the same share as the length

export function speedPanel(draft) {
  const canAdd = draft.lines.length >= 2;
  return [
    help("speed.help"),
    draft.traps.map(trapCard),
    coarseNote(),
    live(() => state.trial.cautions.filter(({ code }) => code === "implausible-speeds").map(cautionNote)),
    row(el("button", { disabled: !canAdd, onclick: () => change(addTrap) }, t("trap.add"))),
    !canAdd && help("trap.needs-lines"),
    field(t("speed.limit"), numberInput(draft, "speed_limit_kmh")),
  ];
}

/** A second trap is most often for the other carriageway, so it starts from lines that are still free. */
function addTrap({ lines, traps }) {
  const free = lines.filter(({ id }) => !traps.some(({ first, second }) => first === id || second === id));
  const [first, second] = [...free, ...lines.filter((line) => !free.includes(line))];
  traps.push({ first: first.id, second: second.id, length_m: "", side: null });
}

function trapCard(trap, position) {
  const lines = state.draft.lines.map((line) => [line.id, lineName(line)]);
  const first = shapeOf(state.draft, trap.first);
  const ways = first ? [0, 1].map((side) => [side, first.names[side].trim() || term("direction", directionName(first, side))]) : [];
  return el(
    "section",
    { class: "card" },
    row(
      el("h2", { class: "spacer" }, t("trap.title", { n: position + 1 })),
      removeButton(() => change(({ traps }) => traps.splice(position, 1))),
    ),
    row(field(t("trap.first"), choice(trap, "first", lines)), field(t("trap.second"), choice(trap, "second", lines))),
    row(
      field(t("trap.length"), numberInput(trap, "length_m")),
      field(t("trap.direction"), choice(trap, "side", [[null, t("trap.both")], ...ways])),
    ),
    live(() => [lengthNote(trap, position), timingNote(state.trial.traps[position])]),
  );
}

function lengthNote(trap, position) {
  const measuredM = state.check.ground?.trap_lengths_m[position];
  if (!measuredM) return null;
  const values = { length: formatted(measuredM, 1) };
  if (!isNumber(trap.length_m)) return help("trap.measured-used", values);
  const differs = Math.abs(toNumber(trap.length_m) / measuredM - 1) > LENGTHS_MAY_DIFFER;
  return differs ? warning(t("trap.measured-differs", values)) : help("trap.measured", values);
}

function timingNote(timing) {
  if (!timing?.counted) return null;
  if (!timing.timed) return warning(t("trap.none-timed", timing));
  return el("p", {}, t("trap.timed", { ...timing, speed: formatted(timing.space_mean_kmh, 1) }));
}
