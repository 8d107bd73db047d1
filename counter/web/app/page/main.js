// Which screen is shown: the address ends in #STUDY/STEP, or in nothing for the first.

import { api, t } from "../common/page.js";
import { drawSteps } from "../common/steps.js";
import { countScreen } from "./count.js";
import { footageScreen } from "./footage.js";
import { homeScreen } from "./home.js";
import { fill, showError } from "./parts.js";
import { reportScreen } from "./report.js";
import { tablesScreen } from "./tables.js";

const SCREENS = { footage: footageScreen, count: countScreen, tables: tablesScreen, report: reportScreen };
const screen = document.getElementById("screen");
let visits = 0;
let latest = null;

/** A screen gets a visit: its study, a way to ask about it and to show things, and whether it is still the one shown. */
async function show() {
  const number = ++visits;
  const [, id, step] = location.hash.match(/^#(\w+)\/(\w+)$/) ?? [];
  const visit = (latest = {
    isOn: () => number === visits,
    show: (...content) => visit.isOn() && fill(screen, content),
    address: (route) => `api/studies/${id}/${route}`,
    ask: (route, body) => api(visit.address(route), body),
    again: show,
    async refresh() {
      visit.study = await api(`api/studies/${id}`);
      if (visit.isOn()) drawSteps(visit.study, step);
    },
  });
  try {
    if (Object.hasOwn(SCREENS, step ?? "")) {
      await visit.refresh();
      await SCREENS[step](visit);
    } else {
      drawSteps(null);
      await homeScreen(visit);
    }
  } catch (error) {
    if (!visit.isOn()) return;
    if (!visit.study) drawSteps(null);
    showError(error);
  }
}

addEventListener("hashchange", () => {
  showError(null);
  fill(screen);
  show();
});
addEventListener("pageshow", (event) => event.persisted && show());
addEventListener("focus", () => latest.onReturn?.().catch(showError));
t.onChange(show);
show();
