import { el, t } from "../common/page.js";
import { help, shapeCard } from "./fields.js";

export function ignorePanel({ areas }) {
  const title = (position) => el("h2", { class: "spacer" }, t("area.title", { n: position + 1 }));
  return [help("ignore.help"), help("ignore.how"), areas.map((area, position) => shapeCard(area, title(position)))];
}
