import { CLASSES, api, el, t, term } from "../common/page.js";
import { lineTrial } from "./answers.js";
import { addLine } from "./edits.js";
import { cautionNote, coarseNote, help, kept, live, row, shapeCard, textInput, tick } from "./fields.js";
import { plainDirections } from "./geometry.js";
import { change, drawing, notify, state } from "./state.js";
import { snapped } from "./view.js";

const ARROWS = { down: "↓", up: "↑", right: "→", left: "←" };

export function linesPanel({ lines }) {
  const suggest = el("button", { onclick: suggestLine }, t("lines.suggest"));
  return [
    help("lines.help"),
    lines.map(lineCard),
    coarseNote(),
    live(() => state.trial.cautions.filter(({ code }) => code !== "implausible-speeds").map(cautionNote)),
    row(kept(suggest, () => (suggest.disabled = !state.trial.paths.length))),
    help(lines.length ? "lines.counts" : "lines.advice"),
  ];
}

function lineCard(line) {
  const heads = CLASSES.map((name) => el("th", { class: "count", title: t(`class.${name}`) }, name));
  return shapeCard(
    line,
    [el("h2", {}, t("line")), textInput(line, "name", { class: "title", "aria-label": t("line.name") })],
    el(
      "table",
      {},
      el("tr", {}, el("th", { colspan: 2 }, t("line.directions")), heads),
      [0, 1].map((side) => directionRow(line, side)),
    ),
    tick(t("line.pedestrians"), line.pedestrians, (_, isOn) => (line.pedestrians = isOn)),
    live(() => lineTrial(line)?.cautions.map(cautionNote)),
  );
}

function directionRow(line, side) {
  const plain = () => plainDirections(line.points)[side];
  const name = kept(textInput(line.names, side), (input) => {
    if (input.value !== line.names[side]) input.value = line.names[side]; // the line was turned round
    input.placeholder = term("direction", plain());
    input.ariaLabel = t("line.direction", { way: term("direction", plain()) });
  });
  const count = (vehicleClass) =>
    kept(el("td", { class: "count" }), (cell) => {
      const n = state.trial.paths.length ? lineTrial(line)?.counts[side][vehicleClass] : undefined;
      cell.textContent = n ?? "–";
      cell.classList.toggle("none", !n);
    });
  return el("tr", {}, live(() => ARROWS[plain()], "td", "way"), el("td", {}, name), CLASSES.map(count));
}

async function suggestLine() {
  try {
    const { points } = await api("api/suggestion", drawing());
    if (!points) throw new Error(t("lines.no-suggestion"));
    const ends = points.map((shares) => snapped(shares.map((share, axis) => share * state.draft.size[axis])));
    change((draft) => (state.selected = { id: addLine(draft, ends) }));
  } catch (error) {
    notify(error.message);
  }
}
