// The first screen: the ways to begin, and earlier studies.

import { api, el, t } from "../common/page.js";
import { stepAddress } from "../common/steps.js";
import { chooseOnDisk } from "./chooser.js";
import { attempt, button, card, help, link, row, spacer, urging } from "./parts.js";
import { filePicker, sendTables } from "./tables.js";

const UNFINISHED = ["interrupted", "stopped"];

export async function begin(wanted, step) {
  const study = await api("api/studies", wanted);
  location.href = stepAddress(study.id, step ?? study.step);
}

async function beginWithTables(files) {
  const study = await api("api/studies", { kind: "tables", path: files[0].name });
  await sendTables(`api/studies/${study.id}/tables`, files);
  location.href = stepAddress(study.id, "tables");
}

function stateOf(study) {
  if (study.outdated && (study.count === "done" || study.kind === "tables")) return `outdated-${study.outdated}`;
  if (study.steps.at(-1)[2]) return "reported";
  return study.kind === "tables" ? "tables" : study.count;
}

const studyRow = (study) =>
  el(
    "tr",
    {},
    el("td", { class: "clipped", title: study.source || study.folder }, study.name),
    el("td", {}, t(`state.of.${stateOf(study)}`)),
    el("td", { class: "muted" }, study.changed),
    el("td", {}, link(t("home.open"), stepAddress(study.id, study.step))),
  );

function offerToGoOn(study) {
  const goOn = async () => {
    await api(`api/studies/${study.id}/count/start`, {});
    location.href = stepAddress(study.id, "count");
  };
  return urging(t("home.unfinished", { name: study.name }), button(t("count.resume"), goOn, "primary"));
}

export async function homeScreen(visit) {
  const { home, studies } = await api("api/studies");
  const way = (name, control) => card(t(`home.${name}`), help(t(`home.${name}.help`)), el("div", {}, control));
  const headings = ["home.study", "home.state", "home.changed"].map((key) => el("th", {}, t(key)));
  const elsewhere = () => chooseOnDisk("survey", (path) => begin({ kind: "earlier", path }));
  visit.show(
    el(
      "div",
      { class: "stack narrow" },
      studies.filter(({ kind, count }) => kind !== "survey" && UNFINISHED.includes(count)).map(offerToGoOn),
      el("h1", {}, t("home.title")),
      el(
        "div",
        { class: "ways" },
        way(
          "footage",
          button(
            t("home.footage.go"),
            () => chooseOnDisk("footage", (path) => begin({ kind: "footage", path })),
            "primary",
          ),
        ),
        way(
          "tables",
          filePicker(
            t("tables.choose"),
            attempt(({ target }) => beginWithTables([...target.files])),
          ),
        ),
        way(
          "sample",
          button(t("home.sample.go"), () => begin({ kind: "sample" }, "footage")),
        ),
      ),
      card(
        t("home.earlier"),
        studies.length
          ? el("table", { class: "list" }, el("tr", {}, headings, el("th")), studies.map(studyRow))
          : el("p", {}, t("home.none")),
        row(help(t("home.kept", { folder: home })), spacer(), button(t("home.elsewhere"), elsewhere)),
      ),
    ),
  );
}
