// The bar above every page of the app: the way home, the study's steps, and Quit.

import { PLACE } from "../texts.js";
import { api, el, t } from "./page.js";

export { PLACE };
const APP = PLACE?.app ?? location.pathname;
const OWN_PAGES = ["site", "review"];
let shown = null;

export const stepAddress = (study, step) =>
  OWN_PAGES.includes(step) ? `${APP}studies/${study}/${step}/` : `${APP}#${study}/${step}`;

/** `study` is as the program describes it, or null on the first screen. */
export function drawSteps(study, current) {
  shown = [study, current];
  const step = ([name, isOpen, isDone], number) =>
    el(
      "a",
      {
        href: isOpen && stepAddress(study.id, name),
        "aria-current": name === current && "step",
        "aria-disabled": !isOpen && "true",
      },
      el("span", { class: isDone ? "mark done" : "mark", "aria-hidden": "true" }, isDone ? "✓" : String(number + 1)),
      t(`step:${name}`),
    );
  const home = el("a", { href: `${APP}#`, class: "home" }, t(study ? "step:home" : "app:name"));
  const name = study && el("span", { class: "study muted", title: study.folder }, study.name);
  document.getElementById("steps").replaceChildren(home, ...(study ? [...study.steps.map(step), name] : []));
  Object.assign(document.getElementById("quit"), { hidden: false, onclick: quit });
}

/** For the pages that are steps. */
export function showSteps() {
  if (PLACE)
    api(`${APP}api/studies/${PLACE.study}`).then(
      (study) => drawSteps(study, PLACE.step),
      () => {},
    );
}

async function quit() {
  const { studies } = await api(`${APP}api/studies`).catch(() => ({ studies: [] }));
  const isCounting = studies.some(({ count }) => count === "running");
  if (!confirm(t(isCounting ? "app:quit-counting" : "app:quit-sure"))) return;
  await api(`${APP}api/quit`, {}).catch(() => {});
  const closed = el("dialog", { oncancel: (event) => event.preventDefault() }, t("app:closed"));
  document.body.append(closed);
  closed.showModal();
}

t.onChange(() => shown && drawSteps(...shown));
