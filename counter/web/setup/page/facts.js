// The fields of the tables that the analysis reads.

import { FACTS, labelOf } from "../common/facts.js";
import { t, textOr } from "../common/page.js";
import { choice, field, live, numberInput, warning } from "./fields.js";
import { opened, state } from "./state.js";

export function factField(table, key, label = t(labelOf(key, state.draft[table]))) {
  const facts = state.draft[table];
  const words = opened.choices[table][key];
  const unset = table === "road" && key === "manual" ? t("fact.manual.unset") : "";
  const options = words && [["", unset], ...words.map((word) => [word, textOr(`choice.${word}`, word)])];
  return field(label, options ? choice(facts, key, options) : numberInput(facts, key, {}, FACTS[table][key]));
}

/** Why the analysis would refuse the table, if it would. */
export function analysisFault(table) {
  const cause = state.check.analysis_faults[table];
  const missing = state.check.missing_facts[table];
  if (missing === "arms") return t("fault.arms");
  if (missing) return t("facts.missing", { name: t(`fact.${missing}`) });
  return cause && t("facts.refused", { cause });
}

export const analysisNote = (table) => live(() => analysisFault(table) && warning(analysisFault(table)));
