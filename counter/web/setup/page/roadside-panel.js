import { el, t } from "../common/page.js";
import { field, help, numberInput, shapeCard, textInput } from "./fields.js";

export function roadsidePanel({ zones }) {
  return [help("roadside.help"), help("ignore.how"), zones.map(zoneCard), help("roadside.advice")];
}

function zoneCard(zone) {
  return shapeCard(
    zone,
    [el("h2", {}, t("zone")), textInput(zone, "name", { class: "title", "aria-label": t("zone.name") })],
    field(t("zone.length"), numberInput(zone, "length_m")),
  );
}
