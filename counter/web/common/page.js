// What every page needs: calls to the program, elements that hold only text, and two languages.

import { SYSTEM_LANGUAGES, TEXTS } from "../texts.js";

export { CLASSES } from "../texts.js";

const LANGUAGE_NAMES = { en: "English", id: "Indonesia" };

/** Resolves to the response, or throws an Error with the program's message, which is in the page's language. */
export async function request(path, options = {}) {
  const headers = { ...options.headers, "X-Language": t.language };
  const response = await fetch(path, { ...options, headers }).catch((error) => {
    throw error.name === "AbortError" ? error : new Error(t("program:stopped"));
  });
  if (response.ok) return response;
  const answer = await response.json().catch(() => null);
  throw new Error(answer?.error ?? `${response.status} ${response.statusText}`);
}

/** GET, or POST if there is a body. Resolves to the JSON answer. */
export async function api(path, body) {
  const post = { method: "POST", headers: { "Content-Type": "application/json" }, body: JSON.stringify(body) };
  return (await request(path, body === undefined ? {} : post)).json();
}

/**
 * An element: el("button", { class: "primary", onclick: save, disabled: false }, "Save").
 * "svg:line" makes an SVG element, and `style` is an object. Strings become text, never markup.
 * Attributes and children that are null, undefined or false are left out.
 */
export function el(tag, attributes = {}, ...children) {
  const element = tag.startsWith("svg:")
    ? document.createElementNS("http://www.w3.org/2000/svg", tag.slice(4))
    : document.createElement(tag);
  const present = (value) => value !== null && value !== undefined && value !== false;
  for (const [name, value] of Object.entries(attributes ?? {})) {
    if (!present(value)) continue;
    if (name.startsWith("on")) element.addEventListener(name.slice(2), value);
    else if (name === "style") Object.entries(value).forEach((pair) => element.style.setProperty(...pair));
    else element.setAttribute(name, value === true ? "" : value);
  }
  element.append(...children.flat(Infinity).filter(present));
  return element;
}

/** A command, with a button that copies it. */
export function copyable(command) {
  const copy = el("button", { type: "button" }, t("app:copy"));
  copy.onclick = () => navigator.clipboard.writeText(command).then(() => (copy.textContent = t("app:copied")), () => {});
  return el("div", { class: "command" }, el("code", {}, command), copy);
}

/**
 * The catalogue's text for a key, as in t("more", { n: 3 }). It also has
 *   t.language      "en" or "id"
 *   t.apply(root)   fills elements that have data-t, data-t-title, data-t-placeholder or data-t-aria-label
 *   t.onChange(f)   calls f after each switch of language
 * The switch is put into the element with the id "language".
 */
export const t = (key, values = {}) =>
  (TEXTS[t.language][key] ?? key).replace(/\{(\w+)\}/g, (whole, name) => values[name] ?? whole);

/** For words that come from the program, which may be the user's own. */
export const textOr = (key, otherwise) => (Object.hasOwn(TEXTS.en, key) ? t(key) : otherwise);

/** Our own word for a direction, a kind or a flag is translated; the user's is left alone. */
export const term = (column, value) => textOr(`${column}:${value}`, value);

const listeners = [];
t.onChange = (listener) => listeners.push(listener);
t.apply = (root = document) => {
  for (const element of root.querySelectorAll("[data-t]")) element.textContent = t(element.dataset.t);
  for (const name of ["title", "placeholder", "aria-label"]) {
    for (const element of root.querySelectorAll(`[data-t-${name}]`)) {
      element.setAttribute(name, t(element.getAttribute(`data-t-${name}`)));
    }
  }
};

function show(language) {
  t.language = document.documentElement.lang = language;
  const buttons = Object.keys(TEXTS).map((code) =>
    el(
      "button",
      { type: "button", lang: code, "aria-pressed": String(code === language), onclick: () => choose(code) },
      LANGUAGE_NAMES[code],
    ),
  );
  document.getElementById("language")?.replaceChildren(...buttons);
  t.apply();
}

function choose(language) {
  // A cookie, because the port differs from run to run and other storage is kept per port. --lang sets it too.
  document.cookie = `count-language=${language}; max-age=31536000; path=/; samesite=strict`;
  show(language);
  listeners.forEach((listener) => listener(language));
}

const chosen = document.cookie.match(/count-language=(\w+)/)?.[1];
const wanted = [chosen, ...SYSTEM_LANGUAGES, ...navigator.languages.map((tag) => tag.split("-")[0])];
show(wanted.find((code) => Object.hasOwn(TEXTS, code)) ?? "en");
