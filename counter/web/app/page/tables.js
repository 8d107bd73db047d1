// Spreadsheets: bringing them in, seeing how they were understood, and saying what a column really means.

import { toNumber } from "../common/numbers.js";
import { el, request, t, textOr } from "../common/page.js";
import { stepAddress } from "../common/steps.js";
import {
  attempt,
  button,
  card,
  failure,
  field,
  help,
  input,
  link,
  row,
  select,
  spacer,
  stack,
  warning,
} from "./parts.js";

// As the site file's [analysis.headings] takes them.
const MEANINGS = [
  "LV",
  "HV",
  "MC",
  "UM",
  "date",
  "time",
  "start",
  "end",
  "direction",
  "speed (km/h)",
  "travel time (s)",
  "distance (m)",
  "vehicle_class",
  "flow (pcu/h)",
  "from_arm",
  "to_arm",
  "PED",
  "PSV",
  "EEV",
  "SMV",
  "ignore",
];

export function filePicker(label, onchange) {
  const files = el("input", { type: "file", accept: ".xlsx,.csv,.txt,.tsv", multiple: true, hidden: true, onchange });
  return el(
    "span",
    {},
    files,
    button(label, () => ((files.value = ""), files.click())),
  );
}

export async function sendTables(address, files) {
  for (const file of files)
    await request(`${address}?${new URLSearchParams({ name: file.name })}`, { method: "POST", body: file });
}

async function changeAnalysis(visit, analysis) {
  await visit.ask("facts", { changes: { analysis } });
  await visit.again();
}

function tableCard(visit, table, headings) {
  const meaning = ([heading, cell, understood]) => {
    const own = Object.hasOwn(headings, cell) ? headings[cell] : "";
    const asRead = own ? t("tables.automatic") : understood || t("tables.say");
    const choice = select("", own, [["", asRead], ...MEANINGS.map((name) => [name, textOr(`meaning.${name}`, name)])]);
    choice.disabled = !cell;
    choice.onchange = attempt(() => changeAnalysis(visit, { headings: { [cell]: choice.value || null } }));
    return field(heading, choice);
  };
  const remove = button(
    t("remove"),
    async () => (await visit.ask("tables/remove", { name: table.name }), visit.again()),
  );
  const rows = table.rows.map((cells) =>
    el(
      "tr",
      {},
      cells.map((cell) => el("td", { class: "clipped" }, cell)),
    ),
  );
  return card(
    null,
    row(el("h2", { class: "clipped" }, table.name), spacer(), remove),
    failure(table.error),
    table.warnings.map(warning),
    el(
      "div",
      { class: "halves" },
      stack(
        help(t("tables.first-rows")),
        el("div", { class: "sheet" }, el("table", {}, rows)),
        table.remarks.length > 0 && help(t("tables.compare")),
        table.remarks.map((text) => el("p", {}, text)),
      ),
      stack(help(t("tables.columns")), el("div", { class: "columns" }, table.columns.map(meaning))),
    ),
  );
}

export async function tablesScreen(visit) {
  const { tables, analysis } = await visit.ask("tables");
  await visit.refresh(); // only now is it known whether they can be read
  const add = attempt(
    async ({ target }) => (await sendTables(visit.address("tables"), [...target.files]), visit.again()),
  );
  const isRead = tables.length > 0 && tables.every(({ error }) => !error);
  const number = (key, placeholder) => {
    const onchange = attempt(({ target }) => changeAnalysis(visit, { [key]: toNumber(target.value) }));
    return field(t(`analysis.${key}`), input(key, analysis[key], { placeholder, onchange }));
  };
  visit.show(
    stack(
      row(
        el("h1", {}, t("tables.title")),
        spacer(),
        filePicker(t("tables.add"), add),
        isRead && link(t("count.to-report"), stepAddress(visit.study.id, "report"), "primary"),
      ),
      help(t("tables.help")),
      tables.map((table) => tableCard(visit, table, analysis.headings ?? {})),
      card(null, el("div", { class: "halves" }, number("trap_length_m"), number("interval_minutes", "15"))),
    ),
  );
}
