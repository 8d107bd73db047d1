import { el, t } from "../common/page.js";
import { analysisNote, factField } from "./facts.js";
import { field, help, row, textInput } from "./fields.js";

export function roadPanel(draft) {
  const fact = (key) => factField("road", key);
  return [
    field(t("site.name"), textInput(draft, "name", { maxlength: 200 })),
    help("road.help"),
    el(
      "section",
      { class: "card" },
      fact("manual"),
      fact("type"),
      fact("width_m"),
      row(fact("edge"), fact("edge_width_m")),
      fact("side_friction"),
      fact("city_population"),
    ),
    analysisNote("road"),
  ];
}
