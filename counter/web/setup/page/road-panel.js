import { el, t } from "/common/page.js";
import { analysisNote, factField } from "./facts.js";
import { field, help, row, textInput } from "./fields.js";

export function roadPanel(draft) {
  const fact = (key, label) => factField("road", key, label);
  const isUndividedTwoLane = /^2\/2/.test(draft.road.type);
  const width = draft.road.type && t(isUndividedTwoLane ? "fact.width_m.both" : "fact.width_m.lane");
  return [
    field(t("site.name"), textInput(draft, "name", { maxlength: 200 })),
    help("road.help"),
    el(
      "section",
      { class: "card" },
      fact("manual"),
      fact("type"),
      fact("width_m", width || undefined),
      row(fact("edge"), fact("edge_width_m", draft.road.edge === "kerb" ? t("fact.edge_width_m.kerb") : undefined)),
      fact("side_friction"),
      fact("city_population"),
    ),
    analysisNote("road"),
  ];
}
