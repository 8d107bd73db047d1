// The footage: its cameras, its days and gaps, and the time of each recording.

import { toNumber } from "../common/numbers.js";
import { el, t } from "../common/page.js";
import { stepAddress } from "../common/steps.js";
import { chooseOnDisk } from "./chooser.js";
import { begin } from "./home.js";
import {
  attempt,
  button,
  card,
  duration,
  failure,
  field,
  fields,
  fill,
  help,
  input,
  link,
  more,
  pause,
  row,
  select,
  spacer,
  stack,
  tick,
  urging,
  warning,
} from "./parts.js";
import { timeline } from "./timeline.js";

const ZONES = ["WIB", "WITA", "WIT"];
const pictureOf = (visit, number) => visit.address(`recordings/${number}/picture`);

async function choose(visit, changes) {
  await visit.ask("choices", { changes });
  await visit.again();
}

function cameras(visit, footage) {
  const camera = ({ name, files, picture }) => {
    const pick = () => {
      if (name === footage.camera) return null;
      if (!footage.is_settled) return choose(visit, { camera: name });
      return confirm(t("footage.other-camera")) && begin({ kind: "footage", path: visit.study.source, camera: name });
    };
    const label = `${name || t("footage.all")} (${files})`;
    const picked = {
      type: "button",
      "aria-pressed": String(name === footage.camera),
      title: label,
      onclick: attempt(pick),
    };
    return el(
      "button",
      picked,
      el("img", { src: pictureOf(visit, picture), alt: "", loading: "lazy" }),
      el("div", { class: "clipped" }, label),
    );
  };
  return card(t("footage.cameras"), el("div", { class: "cameras" }, footage.cameras.map(camera)));
}

function optionsForm(visit, hasFailed) {
  const { choices, kind } = visit.study;
  const change = attempt(({ target: { name, type, checked, value } }) => {
    const given = type === "checkbox" ? checked : ["speed_up", "fps"].includes(name) ? toNumber(value) : value.trim();
    return choose(visit, { [name]: given });
  });
  const text = (name, attributes) => field(t(`option.${name}`), input(name, choices[name], attributes));
  const ticked = (name) => tick(t(`option.${name}`), name, choices[name]);
  const zone = field(
    t("option.timezone"),
    select("timezone", choices.timezone, [["", ""], ...ZONES.map((name) => [name, name])]),
  );
  const isArchive = kind === "archive";
  const isUnusual = ["timezone", "pattern", "use_mtime", "gaps_are_empty", "speed_up", "fps"].some(
    (name) => choices[name],
  );
  const day = (name) => text(name, { placeholder: t("form.date") });
  return el(
    "div",
    { class: "stack", onchange: change },
    isArchive && fields(day("since"), day("until"), text("hours", { placeholder: t("form.hours") })),
    more(
      t("option.unusual"),
      isUnusual || hasFailed,
      fields(isArchive && zone, text("speed_up", { placeholder: "1" }), text("fps")),
      isArchive && [text("pattern", { placeholder: "%d-%m-%Y_%H%M%S" }), ticked("use_mtime"), ticked("gaps_are_empty")],
    ),
  );
}

/** The first frame of one recording, and the form in which to type what its clock shows. */
function recordingCard(visit, recording, showRecording) {
  const { choices, kind } = visit.study;
  const [date, time] = recording.start?.split(" ") ?? [];
  const setTime = attempt(async ({ target: { elements } }) => {
    const typed = {
      time: `${elements.date.value} ${elements.time.value}`,
      shifts_all: Boolean(elements.shifts_all?.checked),
    };
    await visit.ask(`recordings/${recording.number}/time`, typed);
    await visit.again();
  });
  const step = (name, at) => {
    const [title, number] = [t(`footage.${name}`), recording.neighbours[at]];
    const control = { type: "button", title, "aria-label": title, disabled: number === recording.number };
    return el("button", { ...control, onclick: attempt(() => showRecording(number)) }, ["«", "‹", "›", "»"][at]);
  };
  const src = pictureOf(visit, recording.number);
  const picture = el("img", { class: "picture", src, alt: t("footage.frame"), title: t("footage.frame") });
  const datedBy = kind === "video" && choices.start ? "typed" : recording.dated_by;
  const isTyped = choices.start || choices.clock_offset || Object.keys(choices.start_of).length;
  const forget = () => choose(visit, { start: "", start_of: {}, clock_offset: 0 });
  const canShift = kind === "archive" && recording.start && recording.dated_by !== "start-of";
  return card(
    null,
    row(
      el("h2", { class: "clipped spacer", title: recording.name }, recording.name),
      kind === "archive" && [
        step("first", 0),
        step("previous", 1),
        help(recording.place.join(" / ")),
        step("following", 2),
        step("last", 3),
      ],
    ),
    recording.fault ? failure(recording.fault) : el("a", { href: src, target: "_blank" }, picture),
    recording.start ? help(t(`footage.dated.${datedBy}`)) : warning(t(`footage.undated.${kind}`)),
    el(
      "form",
      { class: "stack", onsubmit: setTime },
      fields(
        // Not a date input, whose order of day and month is the browser's, and often the American one.
        field(t("footage.date"), input("date", date, { placeholder: t("form.date"), required: true })),
        field(t("footage.time"), input("time", time, { placeholder: t("form.time"), required: true })),
        el("button", {}, t("footage.set")),
        Boolean(isTyped) && button(t("footage.forget"), forget),
      ),
      Boolean(canShift) && tick(t("footage.shifts-all"), "shifts_all", true),
    ),
  );
}

export async function footageScreen(visit) {
  const { study } = visit;
  const title = el("h1", { class: "clipped", title: study.source }, study.source);
  const reread = button(t("footage.reread"), async () => (await visit.ask("footage", {}), visit.again()));
  const moveTo = async (path) => (await visit.ask("source", { path }), visit.again());
  const moved = button(t("footage.moved"), () => chooseOnDisk("footage", moveTo));
  let footage;
  try {
    while ((footage = await visit.ask("footage")).reading && visit.isOn()) {
      const [done, all] = footage.reading;
      visit.show(
        stack(title, card(t("footage.reading", { done, all }), el("progress", all ? { value: done, max: all } : {}))),
      );
      await pause();
    }
  } catch (error) {
    visit.show(
      stack(row(title, spacer(), moved, reread), card(null, failure(error.message), optionsForm(visit, true))),
    );
    return;
  }
  if (!visit.isOn()) return;
  const shown = el("div");
  const days = timeline(footage.days, (moment) =>
    attempt(async () => showRecording((await visit.ask("nearest", { moment })).number))(),
  );
  async function showRecording(number) {
    const recording = await visit.ask(`recordings/${number}`, {});
    fill(shown, recordingCard(visit, recording, showRecording));
    days.mark(recording.start);
  }
  const isArchive = study.kind === "archive";
  const undated =
    isArchive &&
    footage.undated.length > 0 &&
    urging(
      t("footage.undated", { n: footage.undated.length }),
      button(t("footage.show"), () => showRecording(footage.undated[0])),
    );
  const summary = t("footage.summary", {
    length: duration(footage.footage_s),
    days: footage.days.length,
    gaps: footage.gaps,
  });
  const offsetS = study.choices.clock_offset;
  const canGoOn = !isArchive || footage.footage_s > 0;
  await showRecording(footage.shown);
  visit.show(
    stack(
      row(title, spacer(), moved, reread, canGoOn && link(t("footage.next"), stepAddress(study.id, "site"), "primary")),
      el(
        "div",
        { class: "halves" },
        stack(
          isArchive && cameras(visit, footage),
          card(
            t("footage.when"),
            footage.days.length ? [el("p", {}, summary), days] : help(t("footage.no-days")),
            Boolean(offsetS) && help(t(offsetS > 0 ? "footage.later" : "footage.earlier", { length: duration(Math.abs(offsetS)) })),
            undated,
            footage.warnings.map(warning),
            optionsForm(visit),
          ),
        ),
        shown,
      ),
    ),
  );
}
