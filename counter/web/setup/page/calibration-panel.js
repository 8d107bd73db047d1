import { el, t } from "../common/page.js";
import { choice, field, help, live, numberInput, removeButton, row, tick, warning } from "./fields.js";
import { removeShape } from "./gestures.js";
import { formatted } from "../common/numbers.js";
import { change, select, state } from "./state.js";

const METHODS = ["rectangle", "road_m", "lat_lon"];
const COARSE_PIXEL_M = 0.5;
const PASTED_PAIR = /^\s*(-?\d+\.\d+)\s*[,;\s]\s*(-?\d+\.\d+)\s*$/; // as a map copies a place

export function calibrationPanel({ calibration }) {
  const { id, method, points } = calibration;
  const side = (key) => field(t(`calibration.${key}`), numberInput(calibration, key));
  const byPoints = () => [
    points.length > 0 && placesTable(calibration),
    tick(t("calibration.wide"), calibration.wide_lens, (_, isWide) => (calibration.wide_lens = isWide)),
  ];
  return [
    help("calibration.help"),
    el(
      "section",
      { class: "card" },
      field(t("calibration.method"), choice(calibration, "method", METHODS.map((key) => [key, t(`method.${key}`)]))),
      help(`method.${method}.help`),
      method === "rectangle" ? row(side("width_m"), side("length_m")) : byPoints(),
    ),
    live(() => state.check.ground && fitNotes(state.check.ground)),
    points.length > 0 && row(el("button", { onclick: () => removeShape({ id }) }, t("calibration.clear"))),
  ];
}

function placesTable({ id, method, [method]: places }) {
  const heads = [0, 1].map((axis) => t(`method.${method}.${axis}`));
  const placeRow = (place, corner) => {
    const input = (head, axis) => numberInput(place, axis, { "aria-label": `${corner + 1}: ${head}` });
    const miss = () => {
      const { residual_m, misses_m } = state.check.ground ?? {};
      return typeof residual_m === "number" && typeof misses_m[corner] === "number" && formatted(misses_m[corner], 2);
    };
    return el(
      "tr",
      { onfocusin: () => select({ id, corner }), onpaste: (event) => pastePair(event, place) },
      el("th", { class: "way" }, corner + 1),
      heads.map((head, axis) => el("td", {}, input(head, axis))),
      live(miss, "td", "fit muted"),
      el("td", { class: "fit" }, removeButton(() => removeShape({ id, corner }))),
    );
  };
  const headRow = ["", ...heads, t("calibration.miss")].map((text) => el("th", { class: "head" }, text));
  return el("table", {}, el("tr", {}, headRow), places.map(placeRow));
}

function pastePair(event, place) {
  const pair = event.clipboardData.getData("text").match(PASTED_PAIR);
  if (!pair) return;
  event.preventDefault();
  change(() => place.splice(0, 2, pair[1], pair[2]));
}

function fitNotes({ cell_m, residual_m, fits_badly, pixel_m }) {
  const pixelNote = ([name, metres]) => {
    if (metres === null) return warning(t("calibration.beyond", { name }));
    const text = t("calibration.pixel", { name, metres: formatted(metres, 2) });
    return metres > COARSE_PIXEL_M ? warning(`${text} ${t("calibration.coarse")}`) : el("p", {}, text);
  };
  return [
    el("p", {}, t("calibration.grid", { x: cell_m[0], y: cell_m[1] })),
    residual_m === null
      ? help("calibration.unchecked")
      : el("p", {}, t("calibration.residual", { metres: formatted(residual_m, 2) })),
    fits_badly && warning(t("calibration.loose")),
    ...pixel_m.map(pixelNote),
  ];
}
