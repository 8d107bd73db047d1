// All that the page knows, who wants to hear of changes to it, and undo.

import { api } from "../common/page.js";
import { showSteps } from "../common/steps.js";
import { toChanges, toDraft } from "./tables.js";

const MOST_UNDOS = 200;

export const opened = await api("api/site").catch((error) => {
  Object.assign(document.getElementById("notice"), { textContent: error.message, hidden: false });
  showSteps();
  return new Promise(() => {}); // with no site to edit, nothing else on the page may start
});

export const state = {
  draft: toDraft(opened.tables, opened.video.size),
  tab: "lines",
  selected: null, // { id, corner }, with no corner when the whole shape is meant
  sketch: [], // the corners of a shape that is still being drawn
  pointer: null,
  check: { draft: null, text: "", faults: {}, analysis_faults: {}, missing_facts: {}, ground: null },
  trial: { paths: [], lines: [], traps: [], turns: [], cautions: [], is_coarse: false },
  sample: { busy: true, error: "", duration_s: null, spans: [], edition: 0 },
};

const events = new EventTarget();
export const emit = (name) => events.dispatchEvent(new Event(name));

/**
 * draft: it changed     layout: the panel must be built anew     answer: from the program
 * view: zoom or size    overlay: the selection or the sketch changed
 */
export function on(names, listener) {
  names.split(" ").forEach((name) => events.addEventListener(name, () => listener()));
}

export const drawing = () => ({ opened_text: opened.text, changes: toChanges(state.draft) });

export const history = { undo: [], redo: [] };
let lastGesture = null;

/** Change the draft. Successive changes by one `gesture`, such as a drag or typing in a field, are undone as one. */
export function change(edit, gesture = null) {
  if (gesture === null || gesture !== lastGesture) {
    history.undo = [...history.undo.slice(-MOST_UNDOS), structuredClone(state.draft)];
  }
  history.redo = [];
  lastGesture = gesture;
  edit(state.draft);
  emit("draft");
  if (gesture === null) emit("layout");
}

export function travel(way) {
  if (!history[way].length) return;
  history[way === "undo" ? "redo" : "undo"].push(state.draft);
  Object.assign(state, { draft: history[way].pop(), selected: null, sketch: [] });
  lastGesture = null;
  emit("draft");
  emit("layout");
}

export function select(selected) {
  state.selected = selected;
  emit("overlay");
}

export function openTab(tab) {
  Object.assign(state, { tab, selected: null, sketch: [] });
  emit("layout");
}

export function notify(message) {
  Object.assign(document.getElementById("notice"), { textContent: message, hidden: !message });
}
