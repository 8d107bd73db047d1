// What every page needs: calls to the program, elements that hold only text, and two languages.

const UNREACHABLE = {
  en: "The program has stopped. Start it again in the terminal, and open the address that it prints.",
  id: "Program sudah berhenti. Jalankan lagi di terminal, lalu buka alamat yang ditampilkan.",
};
const LANGUAGE_NAMES = { en: "English", id: "Indonesia" };

/** GET, or POST if there is a body. Resolves to the JSON answer, or throws an Error with the program's message. */
export async function api(path, body) {
  const post = { method: "POST", headers: { "Content-Type": "application/json" }, body: JSON.stringify(body) };
  const response = await fetch(path, body === undefined ? {} : post).catch(() => {
    throw new Error(UNREACHABLE[document.documentElement.lang] ?? UNREACHABLE.en);
  });
  const answer = await response.json().catch(() => null);
  if (!response.ok) throw new Error(answer?.error ?? `${response.status} ${response.statusText}`);
  return answer;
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

/**
 * For texts = { en: { key: "{n} cars" }, id: {...} }, a function t("key", { n: 3 }), which also has
 *   t.language      "en" or "id"
 *   t.apply(root)   fills elements that have data-t, data-t-title, data-t-placeholder or data-t-aria-label
 *   t.onChange(f)   calls f after each switch of language
 * The switch is put into the element with the id "language".
 */
export function translator(texts) {
  const listeners = [];
  const t = (key, values = {}) =>
    (texts[t.language][key] ?? texts.en[key] ?? key).replace(/\{(\w+)\}/g, (whole, name) => values[name] ?? whole);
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
    const buttons = Object.keys(texts).map((code) =>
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
    // A cookie, because the port differs from run to run and other storage is kept per port.
    document.cookie = `count-language=${language}; max-age=31536000; path=/; samesite=strict`;
    show(language);
    listeners.forEach((listener) => listener(language));
  }

  const chosen = document.cookie.match(/count-language=(\w+)/)?.[1];
  const wanted = [chosen, ...navigator.languages.map((tag) => tag.split("-")[0])];
  show(wanted.find((code) => Object.hasOwn(texts, code)) ?? "en");
  return t;
}
