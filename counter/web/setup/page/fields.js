// The parts that panels are made of. Each field is bound to one key of an object in the draft.

import { toNumber } from "../common/numbers.js";
import { el, t, textOr } from "../common/page.js";
import { field, row, warning } from "../common/parts.js";
import { lookCloser } from "./answers.js";
import { removeShape } from "./gestures.js";
import { change, select, state } from "./state.js";

export { field, row, warning };

const refreshers = new WeakMap();

/** Keeps an element up to date without rebuilding the panel, which would take the cursor out of its field. */
export function kept(element, refresh) {
  refreshers.set(element, refresh);
  element.dataset.kept = "";
  refresh(element);
  return element;
}

export function refreshKept(panel) {
  for (const element of panel.querySelectorAll("[data-kept]")) refreshers.get(element)(element);
}

export const live = (content, tag = "div", kind = "live") =>
  kept(el(tag, { class: kind }), (element) => element.replaceChildren(...[content()].flat(2).filter(Boolean)));

export const card = (title, ...children) => el("section", { class: "card", "aria-label": title }, el("h2", {}, title), ...children);
export const help = (key, values) => el("p", { class: "muted" }, t(key, values));
export const cautionNote = ({ code, text }) => warning(textOr(`caution.${code}`, text));

export function coarseNote() {
  const button = el("button", { onclick: lookCloser }, t("closer"));
  const note = el("section", { class: "card" }, help("closer.why"), row(button));
  return kept(note, () => (note.hidden = !state.trial.is_coarse || state.sample.busy));
}

export function textInput(owner, key, attributes = {}) {
  const input = el("input", { value: owner[key], maxlength: 80, autocomplete: "off", ...attributes });
  input.addEventListener("input", () => change(() => (owner[key] = input.value.replace(/[\0-\x1f]/g, " ")), input));
  return input;
}

export function numberInput(owner, key, attributes = {}, read = toNumber) {
  return kept(textInput(owner, key, { inputmode: "decimal", ...attributes }), (input) =>
    input.setAttribute("aria-invalid", typeof read(input.value) === "string"),
  );
}

/** `options` are [value, label] pairs. */
export function choice(owner, key, options) {
  const isListed = options.some(([value]) => value === owner[key]); // the file may spell it another way
  const offered = isListed ? options : [[owner[key], owner[key] ?? ""], ...options];
  return el(
    "select",
    { onchange: ({ target }) => change(() => (owner[key] = offered[target.selectedIndex][0])) },
    offered.map(([value, label]) => el("option", { selected: value === owner[key] }, label)),
  );
}

export function tick(label, checked, edit) {
  const box = el("input", { type: "checkbox", checked, onchange: () => change((draft) => edit(draft, box.checked)) });
  return el("label", { class: "tick" }, box, label);
}

export const removeButton = (onclick) =>
  el("button", { class: "remove", title: t("remove"), "aria-label": t("remove"), onclick }, "✕");

/** A card that is selected together with its shape. */
export function shapeCard({ id }, title, ...children) {
  const choose = () => state.selected?.id !== id && select({ id });
  const heading = row(title, removeButton(() => removeShape({ id })));
  const card = el("section", { class: "card", onpointerdown: choose, onfocusin: choose }, heading, children);
  return kept(card, () => {
    const isSelected = state.selected?.id === id;
    if (isSelected && !card.classList.contains("selected") && !card.matches(":hover")) {
      queueMicrotask(() => card.scrollIntoView({ block: "nearest" }));
    }
    card.classList.toggle("selected", isSelected);
  });
}
