// Asking the program whether the draft is sound, what it would measure, and how far the sample has got.

import { api, t } from "../common/page.js";
import { latest } from "./latest.js";
import { drawing, emit, notify, on, state } from "./state.js";
import { lineName } from "./tables.js";

const POLL_MS = 600;

const asking = (ask) =>
  latest(async () => {
    await ask().catch((error) => notify(error.message));
    emit("answer");
  });

export const checkDraft = asking(async () => {
  const draft = structuredClone(state.draft);
  state.check = { ...(await api("api/check", drawing())), draft };
});

const tryDraft = asking(async () => {
  document.body.classList.add("trying"); // dims the counts, which are still those of the last answer
  state.trial = await api("api/trial", drawing()).finally(() => document.body.classList.remove("trying"));
});

export const followSample = asking(async () => {
  do {
    const sample = await api("api/sample");
    if (sample.edition !== state.sample.edition) await tryDraft();
    state.sample = sample;
    emit("answer");
    if (sample.busy) await new Promise((resolve) => setTimeout(resolve, POLL_MS));
  } while (state.sample.busy);
});

function setToWork(path) {
  state.sample.busy = true;
  emit("answer");
  api(path, drawing()).catch((error) => notify(error.message)).then(followSample);
}

export const sampleFrom = (timeS) => setToWork(`api/sample?time_s=${timeS}`);
export const lookCloser = () => setToWork("api/closer");

export const lineTrial = (line) => state.trial.lines.find(({ name }) => name === lineName(line));

on("draft", () => {
  notify("");
  checkDraft();
  tryDraft();
});
t.onChange(checkDraft); // the program words its own answers
t.onChange(tryDraft);
checkDraft();
followSample();
