// The tabs, and the panel of the one that is open.

import { el, t } from "../common/page.js";
import { armsPanel } from "./arms-panel.js";
import { calibrationPanel } from "./calibration-panel.js";
import { faultOf } from "./faults.js";
import { kept, live, refreshKept } from "./fields.js";
import { ignorePanel } from "./ignore-panel.js";
import { linesPanel } from "./lines-panel.js";
import { roadPanel } from "./road-panel.js";
import { roadsidePanel } from "./roadside-panel.js";
import { speedPanel } from "./speed-panel.js";
import { on, openTab, state } from "./state.js";

const PANELS = {
  lines: linesPanel,
  speed: speedPanel,
  calibration: calibrationPanel,
  ignore: ignorePanel,
  roadside: roadsidePanel,
  arms: armsPanel,
  road: roadPanel,
};

const panel = document.getElementById("panel");
const controls = () => [...panel.querySelectorAll("input, select, button")];

function tabButton(tab) {
  return kept(el("button", { role: "tab", onclick: () => openTab(tab) }), (button) => {
    if (button.textContent !== t(`tab.${tab}`)) button.textContent = t(`tab.${tab}`);
    button.ariaSelected = tab === state.tab;
    button.classList.toggle("faulty", Boolean(faultOf(tab)));
  });
}

function build() {
  const focused = controls().indexOf(document.activeElement);
  const keepsFocus = document.activeElement.matches("input, select");
  const fault = live(() => faultOf(state.tab) && el("p", { class: "error", role: "alert" }, faultOf(state.tab)));
  fault.id = "fault";
  panel.replaceChildren(...[PANELS[state.tab](state.draft), fault].flat(2).filter(Boolean));
  if (keepsFocus) controls()[focused]?.focus();
}

document.getElementById("tabs").append(...Object.keys(PANELS).map(tabButton));
on("layout", build);
on("draft layout answer overlay", () => refreshKept(document));
