// Parts of forms that the app and the setup page share.

import { el } from "./page.js";

export const field = (label, input) => el("label", { class: "field" }, el("span", {}, label), input);
export const row = (...children) => el("div", { class: "row" }, children);
export const warning = (text) => el("p", { class: "warning" }, text);
