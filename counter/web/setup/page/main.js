import { t } from "../common/page.js";
import { showSteps } from "../common/steps.js";
import "./backdrop.js";
import "./gestures.js";
import "./overlay.js";
import "./panel.js";
import "./scrubber.js";
import { save } from "./saving.js";
import { emit, history, on, opened, travel } from "./state.js";

for (const way of ["undo", "redo"]) {
  const button = document.getElementById(way);
  button.onclick = () => travel(way);
  on("draft layout", () => (button.disabled = !history[way].length));
}
document.getElementById("save").onclick = save;

addEventListener("keydown", (event) => {
  const shortcuts = { s: save, y: () => travel("redo"), z: () => travel(event.shiftKey ? "redo" : "undo") };
  const action = (event.ctrlKey || event.metaKey) && shortcuts[event.key.toLowerCase()];
  if (!action || (action !== save && document.querySelector("dialog[open]"))) return;
  event.preventDefault();
  action();
});

document.title = `${opened.video.name} · count setup`;
t.onChange(() => emit("layout"));
emit("layout");
showSteps();
