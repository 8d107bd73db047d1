// What the screens are made of.

import { copyable, el, t } from "../common/page.js";
import { showError } from "../common/parts.js";

export { field, row, showError, warning } from "../common/parts.js";

export const POLL_MS = 700;
export const pause = () => new Promise((resolve) => setTimeout(resolve, POLL_MS));

/** A handler whose failure is shown, and whose control cannot be used twice meanwhile. */
export const attempt = (action) => async (event) => {
  if (event?.type === "submit") event.preventDefault();
  const control = event?.submitter ?? (event?.currentTarget?.matches("button") ? event.currentTarget : null);
  if (control) control.disabled = true;
  showError(null);
  try {
    await action(event);
  } catch (error) {
    showError(error);
  } finally {
    if (control) control.disabled = false;
  }
};

export const fill = (element, ...children) => element.replaceChildren(...children.flat(Infinity).filter(Boolean));
export const stack = (...children) => el("div", { class: "stack" }, children);
export const fields = (...children) => el("div", { class: "row ends" }, children);
export const spacer = () => el("span", { class: "spacer" });
export const card = (title, ...children) => el("section", { class: "card" }, title && el("h2", {}, title), children);
export const help = (text) => el("p", { class: "muted" }, text);
export const failure = (text) => (text ? el("p", { class: "error" }, text) : null);
export const urging = (text, control) => el("div", { class: "row warning" }, el("span", {}, text), spacer(), control);
export const button = (label, action, kind) =>
  el("button", { type: "button", class: kind, onclick: attempt(action) }, label);
export const link = (label, href, kind = "") => el("a", { class: `button ${kind}`, href }, label);
export const more = (title, isOpen, ...children) =>
  el("details", { open: isOpen }, el("summary", {}, title), stack(children));
export const command = (text) => more(t("app.command"), false, copyable(text));
export const tick = (label, name, checked) =>
  el("label", { class: "tick" }, el("input", { type: "checkbox", name, checked }), label);
export const input = (name, value, attributes) =>
  el("input", { name, value: value ?? "", autocomplete: "off", ...attributes });

/** `options` are [value, label] pairs. A value that is not among them is offered as it is. */
export function select(name, value, options) {
  const offered = options.some(([own]) => own === value) ? options : [[value, value], ...options];
  return el(
    "select",
    { name },
    offered.map(([own, label]) => el("option", { value: own, selected: own === value }, label)),
  );
}

export function duration(seconds) {
  if (seconds < 120) return t("app.seconds", { n: Math.round(seconds) });
  const minutes = Math.round(seconds / 60);
  return minutes < 120
    ? t("app.minutes", { n: minutes })
    : t("app.hours", { h: Math.floor(minutes / 60), n: minutes % 60 });
}
