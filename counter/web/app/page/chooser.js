// Choosing a folder or a video on the disk. A browser's own dialog would not tell where it lies.

import { api, el, t } from "../common/page.js";
import { failure, fill, help, row, spacer, stack } from "./parts.js";

const dialog = document.getElementById("chooser");
let lastPath = "";

/** `kind` is "footage" or "survey". The dialog stays open, and shows why, if `use(path)` fails. */
export async function chooseOnDisk(kind, use) {
  const typed = el("input", { class: "spacer", "aria-label": t("chooser.path"), autocomplete: "off" });
  const [places, items, fault] = [el("div"), el("div"), el("div")];
  const up = el("button", { type: "button" }, t("chooser.up"));
  const trying = (action) => async (event) => {
    event?.preventDefault();
    fill(fault);
    await action().catch((error) => fill(fault, failure(error.message)));
  };
  const take = (path) => use(path).then(() => dialog.close());
  const item =
    (kindOfItem, action) =>
    ([name, path]) =>
      el(
        "button",
        { type: "button", class: `clipped ${kindOfItem}`, title: path, onclick: trying(() => action(path)) },
        name,
      );

  async function go(path) {
    const folder = await api("api/folders", { path });
    const videos = kind === "footage" ? folder.videos : [];
    typed.value = lastPath = folder.path;
    Object.assign(up, { disabled: !folder.parent, onclick: trying(() => go(folder.parent)) });
    fill(places, folder.places.map(item("", go)));
    fill(
      items,
      folder.folders.map(item("folder", go)),
      videos.map(item("video", take)),
      folder.unlisted && help(t("chooser.more", { n: folder.unlisted })),
      !folder.folders.length && !videos.length && help(t("chooser.empty")),
    );
    items.scrollTop = 0;
  }

  const cancel = el("button", { type: "button", onclick: () => dialog.close() }, t("chooser.cancel"));
  const choose = el(
    "button",
    { type: "button", class: "primary", onclick: trying(() => take(typed.value)) },
    t("chooser.use"),
  );
  fill(
    dialog,
    stack(
      el("h2", {}, t(`chooser.${kind}`)),
      el(
        "form",
        { class: "row", onsubmit: trying(() => go(typed.value)) },
        up,
        typed,
        el("button", {}, t("chooser.go")),
      ),
      el("div", { class: "browser" }, places, items),
      fault,
      row(help(t(`chooser.${kind}.help`)), spacer(), cancel, choose),
    ),
  );
  await go(lastPath).catch(() => go("").catch((error) => fill(fault, failure(error.message))));
  dialog.showModal();
}
