// Saving, and what to run next.

import { FACTS } from "../common/facts.js";
import { api, copyable, el, t } from "../common/page.js";
import { PLACE, showSteps, stepAddress } from "../common/steps.js";
import { checkDraft } from "./answers.js";
import { analysisFault } from "./facts.js";
import { faultOf, faultyTab } from "./faults.js";
import { help, warning } from "./fields.js";
import { drawing, on, opened, openTab, state } from "./state.js";
import { toChanges } from "./tables.js";

const dialog = document.getElementById("outcome");
const fileName = opened.file.split(/[\\/]/).at(-1);
const fingerprint = () => JSON.stringify(toChanges(state.draft));
let saved = { revision: opened.revision, fingerprint: fingerprint(), exists: opened.text !== "" };
let isSaving = false;

export async function save() {
  if (isSaving || dialog.open) return;
  isSaving = true;
  try {
    await checkDraft();
    const tab = faultyTab();
    if (tab) {
      openTab(tab);
      show(t("save.failed"), [el("p", { class: "error" }, faultOf(tab))]);
      return;
    }
    const sent = fingerprint();
    const { revision } = await api("api/site", { ...drawing(), revision: saved.revision });
    saved = { revision, fingerprint: sent, exists: true };
    showState();
    showSteps();
    const next = PLACE && el("a", { class: "button primary", href: stepAddress(PLACE.study, "count") }, t("next.count"));
    show(t("save.done", { file: opened.file }), nextSteps(), next);
  } catch (error) {
    const rescue = el("button", { onclick: download }, t("save.download"));
    show(t("save.failed"), [el("p", { class: "error" }, error.message)], rescue);
  } finally {
    isSaving = false;
  }
}

function show(title, content, action) {
  const close = el("button", { autofocus: true, onclick: () => dialog.close() }, t("close"));
  const actions = el("div", { class: "row actions" }, close, action);
  dialog.replaceChildren(el("h2", {}, title), ...content.flat().filter(Boolean), actions);
  dialog.showModal();
}

function nextSteps() {
  const faults = Object.keys(FACTS).map(analysisFault).filter(Boolean);
  const step = ([name, words]) => {
    const command = name === "analyze" && t.language === "id" ? `${words} --lang id` : words;
    return [help(`next.${name}`), copyable(command)];
  };
  return [
    !state.draft.lines.length && warning(t("save.no-lines")),
    faults.map(warning),
    opened.commands.video && el("p", {}, t("next.how")),
    ...Object.entries(opened.commands).map(step),
  ];
}

function download() {
  const href = URL.createObjectURL(new Blob([state.check.text], { type: "application/toml" }));
  el("a", { href, download: fileName }).click();
}

function showState() {
  const key = fingerprint() !== saved.fingerprint ? "state.changed" : saved.exists ? "state.saved" : "state.new";
  const text = t(key, { file: fileName });
  Object.assign(document.getElementById("save-state"), { textContent: text, title: opened.file });
}

addEventListener("beforeunload", (event) => {
  if (fingerprint() !== saved.fingerprint) event.preventDefault();
});
on("draft layout", showState);
