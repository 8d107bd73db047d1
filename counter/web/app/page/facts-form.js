// The form of the site's facts and the analysis's options.

import { FACTS, labelOf, word } from "../common/facts.js";
import { toNumber } from "../common/numbers.js";
import { el, t, textOr } from "../common/page.js";
import { list, typedFacts } from "./typed-facts.js";
import { junctionFields, roundaboutFields, tidyMeeting } from "./meeting-fields.js";
import { card, fields, fill, help, more, tick } from "./parts.js";

const MEETINGS = ["roundabout", "junction"];
const RESHAPING = ["kind", "road.type", "road.edge", "phases"];

/** The result has `element`, and `changes()` for the site file. */
export function factsForm(report, studyId, isOfTables, onEdit) {
  const { site, choices } = report;
  const usualKind = MEETINGS.find((name) => site[name]) ?? "road";
  const form = typedFacts({ ...site, kind: usualKind, phases: site.junction?.phases?.length ?? 0 }, studyId);
  const { control, valueOf } = form;
  const kind = () => valueOf("kind");
  const element = el("div", { class: "stack fields" });
  const opened = new Set();

  form.folded = (key, content) => {
    const details = more(t(key), opened.has(key), content);
    details.ontoggle = () => opened[details.open ? "add" : "delete"](key);
    return details;
  };

  form.fact = (key) => {
    const words = choices[kind()][key];
    const unset = key === "manual" ? t("fact.manual.unset") : "";
    const options = words && [["", unset], ...words.map((name) => [name, textOr(`choice.${name}`, name)])];
    const label = t(labelOf(key, { type: valueOf("road.type"), edge: valueOf("road.edge") }));
    return control([kind(), key], label, FACTS[kind()][key], options);
  };

  function place() {
    if (kind() !== "road") return (kind() === "junction" ? junctionFields : roundaboutFields)(form, isOfTables);
    const facts = Object.keys(FACTS.road).map(form.fact);
    return [help(t("report.road")), facts.slice(0, 3), fields(facts.slice(3, 5)), fields(facts.slice(5))];
  }

  function analysis() {
    const option = (key, read, options) => control(["analysis", ...key.split(".")], t(`analysis.${key}`), read, options);
    const named = (names, label) => [["", t("analysis.usual")], ...names.map((name) => [name, label(name)])];
    const terms = (key, names) => option(key, word, named(names, (name) => t(`${key}:${name}`)));
    const models = list(valueOf("analysis.models")) ?? choices.analysis.models;
    form.expect(["analysis", "models"], list);
    form.expect(["analysis", "per_day"], (text) => text === "true" || null);
    return [
      el(
        "div",
        { class: "row wraps" },
        choices.analysis.models.map((name) => tick(t(`model:${name}`), `model:${name}`, models.includes(name))),
      ),
      tick(t("analysis.per_day"), "analysis.per_day", valueOf("analysis.per_day") === "true"),
      report.lines.length > 1 && option("lines", (name) => (name ? [name] : null), named(report.lines, (name) => name)),
      fields(option("emp.HV", toNumber), option("emp.MC", toNumber)),
      fields(option("speed_limit_kmh", toNumber), option("growth_pct", toNumber)),
      terms("peak", ["rolling", "clock"]),
      terms("los_scale", choices.analysis.los_scale),
      option("group_minutes", toNumber),
    ];
  }

  function draw() {
    const focused = element.contains(document.activeElement) && document.activeElement;
    const kinds = ["road", ...MEETINGS].map((name) => [name, t(`report.kind.${name}`)]);
    form.begin();
    fill(
      element,
      card(
        t("report.facts"),
        control(["name"], t("site.name"), word),
        isOfTables && control(["kind"], t("arms.kind"), null, kinds),
        place(),
      ),
      card(null, form.folded("report.options", analysis())),
    );
    const again = [...element.querySelectorAll("[name]")].find(({ name }) => name === focused.name);
    again?.focus();
    again?.setSelectionRange?.(focused.selectionStart, focused.selectionEnd);
  }

  element.oninput = ({ target }) => {
    if (target.name.startsWith("model:")) {
      const ticked = [...element.querySelectorAll("[name^='model:']:checked")].map(({ name }) => name.slice(6));
      form.edit("analysis.models", ticked.join(","));
    } else form.edit(target.name, target.type === "checkbox" ? String(target.checked) : target.value);
    if (RESHAPING.includes(target.name) || target.name === `${kind()}.arms`) draw();
    onEdit();
  };

  function changes() {
    const result = form.changes();
    if (kind() !== usualKind) result[usualKind] = null;
    if (kind() !== "road" && isOfTables) tidyMeeting(form, site[kind()] ?? {}, (result[kind()] ??= {}));
    return result;
  }

  draw();
  return { element, changes, isEdited: form.isEdited, forget: form.forget };
}
