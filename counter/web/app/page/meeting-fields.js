// The fields of a roundabout or a junction. With footage, the Site step has the arms and all that is a junction's own.

import { GEOMETRY, sectionNames } from "../common/facts.js";
import { toNumber, toWholeNumber } from "../common/numbers.js";
import { el, t } from "../common/page.js";
import { fields, help } from "./parts.js";
import { list } from "./typed-facts.js";

const PHASE_COUNTS = ["2", "3", "4", "5"];
const REQUIRED = { required: true };

const inPairs = (controls) => controls.map((_, at) => at % 2 === 0 && fields(controls.slice(at, at + 2)));
const group = (title, ...controls) => el("div", { class: "stack", role: "group", "aria-label": title }, el("h2", {}, title), controls);
const armsOf = (form, kind) => [...new Set(form.listOf([kind, "arms"]))].slice(0, 5);
const armsField = (form, kind) => form.control([kind, "arms"], t("report.arms"), list, null, REQUIRED);
const phaseCount = (form) => Number(form.valueOf("phases"));
const surroundings = (form) => inPairs(["environment", "side_friction", "manual", "city_population"].map(form.fact));

export function roundaboutFields(form, isOfTables) {
  const arms = armsOf(form, "roundabout");
  const own = (name) => (key) => form.control(["roundabout", "sections", name, key], t(`fact.${key}`), toNumber);
  const section = (name) => group(t("report.section", { name }), inPairs(GEOMETRY.map(own(name))));
  return [
    isOfTables && armsField(form, "roundabout"),
    inPairs(GEOMETRY.map(form.fact)),
    surroundings(form),
    arms.length > 2 && form.folded("report.sections", [help(t("report.sections.help")), sectionNames(arms).map(section)]),
  ];
}

export function junctionFields(form, isOfTables) {
  if (!isOfTables) return [surroundings(form), help(t("report.meeting"))];
  const hasSignals = phaseCount(form) > 0;
  const lengths = ["width_m", "median_m", ...(hasSignals ? ["entry_width_m", "exit_width_m", "ltor_width_m", "parking_m"] : [])];
  const approach = (name) => {
    const own = (keys, read) => form.control(["junction", "approaches", name, ...keys], t(`approach.${keys.at(-1)}`), read);
    const controls = inPairs(lengths.map((key) => own([key], toNumber)));
    return group(t("approach.title", { name }), controls, hasSignals && own(["factors", "So"], toWholeNumber));
  };
  const phase = (_, at) => {
    const own = (key, ...rest) => form.control(["junction", "phases", at, key], t(`junction.${key}`), ...rest);
    const times = fields(own("green_s", toNumber), own("intergreen_s", toNumber));
    return group(t("junction.phase", { n: at + 1 }), own("green", list, null, REQUIRED), times);
  };
  const counts = [["0", t("report.no-signals")], ...PHASE_COUNTS.map((n) => [n, t("report.phases", { n })])];
  const arms = armsOf(form, "junction");
  return [
    armsField(form, "junction"),
    inPairs([
      form.control(["junction", "major"], t("junction.major"), list),
      form.control(["junction", "width_m"], t("junction.width_m"), toNumber),
    ]),
    surroundings(form),
    form.control(["phases"], t("report.signals"), null, counts),
    Array.from({ length: phaseCount(form) }, phase),
    arms.length > 2 && form.folded("report.approaches", arms.map(approach)),
  ];
}

/** Completes `changed`, the changes to the `saved` table: phases are a list, and an arm that is gone takes its facts along. */
export function tidyMeeting(form, saved, changed) {
  const kind = form.valueOf("kind");
  if (kind === "junction" && (changed.phases || form.has("phases"))) {
    const phases = Array.from({ length: phaseCount(form) }, (_, at) => changed.phases?.[at] ?? {});
    changed.phases = phases.length ? phases : null;
  }
  if (!changed.arms) return;
  const [key, names] = kind === "junction" ? ["approaches", changed.arms] : ["sections", sectionNames(changed.arms)];
  for (const [name, own] of Object.entries(saved[key] ?? {}))
    if (!names.includes(own.arm ?? name)) (changed[key] ??= {})[name] = null;
}
