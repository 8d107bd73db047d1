// The list of keys, and the survey's warnings with the corrections that no longer apply.
import { el } from "../common/page.js";
import { byId, figure, placeText, survey, t } from "./survey.js";

const MOST_LISTED = 200;
const KEYS = {
  keyChoose: ["←", "→", "↑", "↓"],
  keyInterval: ["PgUp", "PgDn"],
  keyClass: ["1", "2", "3", "4"],
  keyKind: ["K"],
  keyMovement: ["M"],
  keyRemove: ["X", "Del"],
  keyAdd: ["A"],
  keyUndo: ["Z", "Ctrl+Z"],
  keyWatch: ["W"],
  keyPlay: ["Space"],
  keyStep: [",", "."],
  keyJump: ["J", "L"],
  keyRate: ["-", "+"],
};

export const table = (headings, rows) =>
  el("table", {}, headings.length > 0 && el("tr", {}, headings.map((text) => el("th", {}, text))), rows);
export const row = (cells, attributes) => el("tr", attributes, cells.map((cell) => el("td", {}, cell)));

function open(title, ...content) {
  byId("dialog-body").replaceChildren(el("h2", {}, title), ...content.filter(Boolean));
  byId("dialog").showModal();
}

export function openKeys() {
  const rows = Object.entries(KEYS).map(([text, keys]) => row([keys.map((key) => [el("kbd", {}, key), " "]), t(text)]));
  open(t("keys"), table([], rows));
}

export function showStale(stale, onForget) {
  const button = byId("show-warnings");
  button.hidden = !stale.length && !survey.warnings.length;
  button.replaceChildren(el("span", { "data-t": "warnings" }), `: ${survey.warnings.length + stale.length}`);
  t.apply(button);
  button.onclick = () => {
    const forget = () => {
      byId("dialog").close();
      onForget();
    };
    const where = ({ file, video_s, line }) => `${file}, ${figure(Math.round(video_s * 10) / 10)} s, ${placeText(line)}`;
    const rows = stale.slice(0, MOST_LISTED).map((each) => row([t(`kind-${each.kind}`), where(each), t(each.why)]));
    const staleParts = [
      el("h3", {}, t("stale", { n: stale.length })),
      table([], rows),
      el("button", { id: "forget", onclick: forget }, t("forget")),
    ];
    open(t("warnings"), ...survey.warnings.map((text) => el("p", { class: "warning" }, text)), ...(stale.length ? staleParts : []));
  };
}
