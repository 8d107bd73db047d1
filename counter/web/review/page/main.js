// The two tabs, and the keyboard.
import { showSteps } from "../common/steps.js";
import { audit } from "./audit.js";
import { openKeys } from "./dialogs.js";
import { review } from "./review.js";
import { watchTables } from "./status.js";
import { byId, showError, survey } from "./survey.js";

const TABS = { review, audit };
const MAY_REPEAT = /^(Arrow.*|[,.jl])$/; // any other key that is held down would tally or undo again and again
let tab = review;

function showTab(chosen) {
  tab.leave();
  tab = TABS[chosen];
  for (const name of Object.keys(TABS)) {
    byId(name).hidden = name !== chosen;
    byId(`show-${name}`).ariaPressed = String(name === chosen);
  }
  tab.enter();
}

function press(event) {
  const key = event.key.length === 1 ? event.key.toLowerCase() : event.key;
  const isTheBrowsers = event.altKey || ((event.ctrlKey || event.metaKey) && key !== "z");
  const action = key === "?" ? openKeys : tab.keys[key];
  if (!action || isTheBrowsers || byId("dialog").open) return;
  if (event.target.matches("select") && key.startsWith("Arrow")) return;
  event.preventDefault();
  if (event.target.matches("button")) event.target.blur(); // or Firefox would take the space bar for a click
  if (!event.repeat || MAY_REPEAT.test(key)) action();
}

byId("name").textContent = survey.name;
document.title = `${survey.name} – count review`;
Object.keys(TABS).forEach((name) => byId(`show-${name}`).addEventListener("click", () => showTab(name)));
byId("show-keys").addEventListener("click", openKeys);
byId("close").addEventListener("click", () => byId("dialog").close());
byId("error").addEventListener("click", () => showError(null));
document.addEventListener("keydown", press);
document.addEventListener("change", (event) => event.target.matches("select") && event.target.blur());
showSteps();
watchTables();
audit.start();
review.start();
