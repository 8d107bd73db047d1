// Parts that several pages share.

import { el } from "./page.js";

export const field = (label, input) => el("label", { class: "field" }, el("span", {}, label), input);
export const row = (...children) => el("div", { class: "row" }, children);
export const warning = (text) => el("p", { class: "warning" }, text);

export function showError(error) {
  Object.assign(document.getElementById("error"), { textContent: error?.message ?? "", hidden: !error });
}
