// The report: the facts that it needs, the page itself, and its files.

import { el, t, textOr } from "../common/page.js";
import { stepAddress } from "../common/steps.js";
import { factsForm } from "./facts-form.js";
import { attempt, card, command, failure, fill, help, link, pause, row, tick, urging, warning } from "./parts.js";

const DOWNLOADS = { "report.docx": "word", "analysis.xlsx": "excel", "tables.zip": "csv" };

function outcome(visit, report) {
  if (report.is_running) return card(t("report.making"), el("progress"));
  if (!report.made) return [failure(report.error), card(null, el("p", {}, t("report.none")), command(report.command))];
  const download = ([name, key]) =>
    link(t(`report.${key}`), visit.address(`files/${name}`), key === "word" ? "primary" : "");
  return [
    failure(report.error),
    row(
      Object.entries(DOWNLOADS)
        .slice(report.has_word_file ? 0 : 1)
        .map(download),
      el("p", { class: "muted clipped", title: visit.study.folder }, t("report.kept", { folder: visit.study.folder })),
    ),
    el("iframe", { src: visit.address(`files/report.html?made=${report.made}`), title: t("step:report") }),
    command(report.command),
  ];
}

export async function reportScreen(visit) {
  const report = await visit.ask("report");
  const { id, kind, outdated } = visit.study;
  const notice = el("div", { class: "notice" });
  const facts = factsForm(report, id, kind === "tables", tell);
  function tell() {
    const isBehind = report.made && (report.is_outdated || facts.isEdited());
    const toCount = link(t("report.to-count"), stepAddress(id, "count"), "primary");
    fill(notice, outdated === "count" ? urging(t("report.old-count"), toCount) : isBehind && warning(t("report.outdated")));
  }
  tell();
  visit.onReturn = async () => {
    // Another tab may have corrected a crossing, or moved a line.
    const [now] = await Promise.all([visit.ask("report"), visit.refresh()]);
    const hasChanged = visit.study.outdated !== outdated || now.made !== report.made;
    if (hasChanged && visit.isOn()) await visit.again();
  };
  const make = attempt(async ({ target }) => {
    const { missing } = await visit.ask("facts", { changes: facts.changes() });
    if (missing)
      throw new Error(t("facts.missing", { name: textOr(`fact.${missing}`, textOr(`report.${missing}`, missing)) }));
    facts.forget();
    await visit.ask("report", { indonesian_excel: target.elements.indonesian_excel.checked });
    await visit.again();
  });
  const isIndonesian = report.made ? report.indonesian_excel : t.language === "id";
  const submit = el("button", { class: "primary", disabled: report.is_running }, t("report.make"));
  const form = el(
    "form",
    { onsubmit: make },
    facts.element,
    tick(t("report.excel-id"), "indonesian_excel", isIndonesian || report.indonesian_excel),
    submit,
    help(t("report.language")),
  );
  const shown = el("section");
  fill(shown, notice, outcome(visit, report));
  visit.show(el("div", { class: "report" }, form, shown));
  if (!report.is_running) return;
  form.inert = true;
  do await pause();
  while (visit.isOn() && (await visit.ask("report")).is_running);
  if (visit.isOn()) await visit.again();
}
