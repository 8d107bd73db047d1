// Sending changes in the order in which they were made, and saying truthfully whether they are saved.
import { api } from "../common/page.js";
import { address, byId, showError, t } from "./survey.js";

const POLL_MS = 400;
let queue = Promise.resolve();
let unsaved = 0;
let corrections = 0;
let tables = { tables_behind: true, error: null };
let timer;

/** Resolves to the answer, or to null after showing why the change was refused. */
export function send(route, body = {}) {
  unsaved += 1;
  show();
  queue = queue.then(async () => {
    try {
      const answer = await api(address(route), body);
      tables = { ...tables, tables_behind: true };
      showError(null);
      return answer;
    } catch (error) {
      showError(new Error(t("notSaved", { why: error.message })));
      return null;
    } finally {
      unsaved -= 1;
      show();
      watchTables();
    }
  });
  return queue;
}

export const isSaving = () => unsaved > 0;

export function showCorrections(count) {
  corrections = count;
  show();
}

export function watchTables() {
  clearTimeout(timer);
  const asked = (timer = setTimeout(async () => {
    const answer = await api("api/status").catch((error) => ({ error: error.message }));
    if (asked !== timer) return; // a later change has made this answer old
    tables = answer;
    show();
    if (tables.tables_behind) watchTables();
  }, POLL_MS));
}

function show() {
  const state = unsaved ? "saving" : tables.error ? "tablesFailed" : tables.tables_behind ? "tablesBehind" : "saved";
  byId("status").textContent = `${t("corrections", { n: corrections })} · ${t(state, { why: tables.error })}`;
  byId("status").classList.toggle("behind", state !== "saved");
}

t.onChange(show);
window.addEventListener("beforeunload", (event) => unsaved && event.preventDefault());
