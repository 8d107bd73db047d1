// The form of the site's facts and the analysis's options. Only what the user has changed is sent.

import { FACTS, labelOf, word } from "../common/facts.js";
import { toNumber, typed } from "../common/numbers.js";
import { el, t, textOr } from "../common/page.js";
import { card, field, fields, fill, help, input, more, select, tick } from "./parts.js";

const MEETINGS = ["roundabout", "junction"];
const list = (text) => (word(text) ? text.split(/[,;]/).map(word).filter(Boolean) : null);

/** The result has `element`, and `changes()` for the site file. */
export function factsForm(report, isOfTables) {
  const { site, choices } = report;
  const usualKind = MEETINGS.find((name) => site[name]) ?? "road";
  const edits = new Map(); // by "table.key": the text that was typed
  const readers = new Map();
  let kind = usualKind;
  let isOpen = false;
  const element = el("div", { class: "stack fields" });
  const saved = (name) => name.split(".").reduce((table, key) => table?.[key], site);
  const valueOf = (name) => edits.get(name) ?? [saved(name)].flat().map(typed).join(", ");

  function control(name, label, read, options) {
    readers.set(name, read);
    return field(label, options ? select(name, valueOf(name), options) : input(name, valueOf(name)));
  }

  function fact(table, key) {
    const words = choices[table][key];
    const unset = key === "manual" ? t("fact.manual.unset") : "";
    const options = words && [["", unset], ...words.map((name) => [name, textOr(`choice.${name}`, name)])];
    const label = t(labelOf(key, { type: valueOf("road.type"), edge: valueOf("road.edge") }));
    return control(`${table}.${key}`, label, FACTS[table][key], options);
  }

  function place() {
    const facts = Object.keys(FACTS[kind]).map((key) => fact(kind, key));
    if (kind === "road") return [help(t("report.road")), facts.slice(0, 3), fields(facts.slice(3, 5)), facts.slice(5)];
    if (!isOfTables) return [facts, help(t("report.meeting"))];
    const priority = () => [
      control("junction.major", t("report.major"), list),
      control("junction.width_m", t("report.approach"), toNumber),
      help(t("report.signals")),
    ];
    const arms = control(`${kind}.arms`, t("report.arms"), list);
    arms.querySelector("input").required = true;
    return [arms, kind === "junction" && priority(), facts];
  }

  function analysis() {
    const option = (key, read, options) => control(`analysis.${key}`, t(`analysis.${key}`), read, options);
    const named = (names, label) => [["", t("analysis.usual")], ...names.map((name) => [name, label(name)])];
    const models = list(valueOf("analysis.models")) ?? choices.analysis.models;
    readers.set("analysis.models", list).set("analysis.per_day", (text) => text === "true" || null);
    return [
      el(
        "div",
        { class: "row wraps" },
        choices.analysis.models.map((name) => tick(t(`model:${name}`), `model:${name}`, models.includes(name))),
      ),
      tick(t("analysis.per_day"), "analysis.per_day", valueOf("analysis.per_day") === "true"),
      report.lines.length > 1 &&
        option(
          "lines",
          (name) => (name ? [name] : null),
          named(report.lines, (name) => name),
        ),
      fields(option("emp.HV", toNumber), option("emp.MC", toNumber)),
      fields(option("speed_limit_kmh", toNumber), option("growth_pct", toNumber)),
      option(
        "peak",
        word,
        named(["rolling", "clock"], (name) => t(`peak:${name}`)),
      ),
      option(
        "los_scale",
        word,
        named(choices.analysis.los_scale, (name) => t(`los_scale:${name}`)),
      ),
      option("group_minutes", toNumber),
    ];
  }

  function draw() {
    const focused = element.contains(document.activeElement) && document.activeElement.name;
    const kinds = ["road", ...MEETINGS].map((name) => [name, t(`report.kind.${name}`)]);
    const options = more(t("report.options"), isOpen, analysis());
    options.ontoggle = () => (isOpen = options.open);
    fill(
      element,
      card(
        t("report.facts"),
        control("name", t("site.name"), word),
        isOfTables && field(t("arms.kind"), select("kind", kind, kinds)),
        place(),
      ),
      card(null, options),
    );
    [...element.querySelectorAll("[name]")].find(({ name }) => name === focused)?.focus();
  }

  element.oninput = ({ target }) => {
    if (target.name === "kind") kind = target.value;
    else if (target.name.startsWith("model:")) {
      const ticked = [...element.querySelectorAll("[name^='model:']:checked")].map(({ name }) => name.slice(6));
      edits.set("analysis.models", ticked.join(","));
    } else edits.set(target.name, target.type === "checkbox" ? String(target.checked) : target.value);
    if (["kind", "road.type", "road.edge"].includes(target.name)) draw();
  };

  function changes() {
    const result = kind === usualKind ? {} : { [usualKind]: null };
    for (const [name, text] of edits) {
      const keys = name.split(".");
      if (keys[0] in FACTS && keys[0] !== kind) continue;
      keys.slice(0, -1).reduce((table, key) => (table[key] ??= {}), result)[keys.at(-1)] = readers.get(name)(text);
    }
    return result;
  }

  draw();
  return { element, changes };
}
