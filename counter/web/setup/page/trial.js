// Asking the program what the draft would measure in the sample.

import { api } from "/common/page.js";
import { latest } from "./latest.js";
import { drawing, emit, notify, on, state } from "./state.js";
import { lineName } from "./tables.js";

export const tryDraft = latest(async () => {
  try {
    state.trial = await api("/api/trial", drawing());
    notify("");
  } catch (error) {
    notify(error.message);
  }
  emit("trial");
});

export const lineTrial = (line) => state.trial.lines.find(({ name }) => name === lineName(line));

on("draft", tryDraft);
