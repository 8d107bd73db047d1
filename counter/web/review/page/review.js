// The review tab: choose an interval and a crossing, watch it, correct it.
import { el, term } from "../common/page.js";
import { coverageText, drawChart, WHOLE } from "./chart.js";
import { showStale } from "./dialogs.js";
import { Gallery } from "./gallery.js";
import { middleOf, pointAlong, shareAlong } from "./marks.js";
import { isSaving, send, showCorrections } from "./status.js";
import { ask, byId, CLASS_OF_KIND, clock, DAY_S, figure, lineNamed, PLACES, placeText, showError, survey, swatch, t } from "./survey.js";
import { Viewer } from "./viewer.js";

const NUDGE_SHARE = 0.025;
const MOST_BARS = 288;
// A page of the chart is a day, or less if the intervals are very short.
const BARS = Math.min(DAY_S / survey.interval_s, MOST_BARS);
const pageOf = (each) => Math.floor(each.number / BARS);
const pageName = ({ date, start }) => (date && BARS * survey.interval_s === DAY_S ? date : `${date} ${start}`);

let interval = survey.intervals.find((each) => each.coverage) ?? survey.intervals[0];
let stream = { flow: {}, crossings: [], can_undo: false };
let asked = 0;
const gallery = new Gallery(byId("gallery"), choose);
const viewer = new Viewer(byId("review-player"), (point) => (viewer.adding ? aim(point) : viewer.player.toggle()));

const chosen = () => stream.crossings.find((crossing) => crossing.id === viewer.chosenId);
const isZone = () => Boolean(viewer.line.corners);
const option = (value, text = value) => el("option", { value }, text);

async function load() {
  const turn = (asked += 1);
  const { value: direction } = byId("direction");
  const query = { line: viewer.line.name, interval: interval.number, ...(direction && { direction }) };
  const answer = await ask("stream", query).catch(showError);
  if (!answer || turn !== asked || isSaving()) return; // a later answer is on its way
  stream = answer;
  showCorrections(stream.corrections);
  showStale(stream.stale, () => correct("forget"));
  show();
}

async function open(next = interval) {
  interval = next;
  stream = { ...stream, crossings: [] };
  viewer.close();
  gallery.clear();
  await load();
}

function choose(crossing) {
  if (!crossing) return;
  viewer.showCrossing(crossing);
  show();
  gallery.reveal();
}

/** `change` shows at once on the crossing; the program's answer then puts it right if it was refused. */
async function correct(route, body, change = {}) {
  Object.assign(chosen() ?? {}, change);
  show();
  const answer = await send(route, body);
  if (!isSaving()) await Promise.all([load(), viewer.loadMarks()]);
  return answer;
}

async function giveClass(name, kind) {
  const { adding, line, player } = viewer;
  if (!adding) {
    const change = { vehicle_class: name, removed: false, ...(kind && { kind }) };
    return chosen() && correct("class", { id: viewer.chosenId, vehicle_class: name, kind }, change);
  }
  const [x, y] = adding.point;
  const time_s = player.timeS;
  viewer.adding = viewer.chosenId = null;
  const place = { line: line.name, direction: adding.direction, time_s, x, y };
  const added = await correct("add", { ...place, vehicle_class: name, kind });
  viewer.chosenId ??= added?.id;
  show();
  gallery.reveal();
}

const giveKind = (kind) => giveClass(CLASS_OF_KIND.get(kind), kind);

function nextKind() {
  const kinds = [...CLASS_OF_KIND.keys()].filter((kind) => CLASS_OF_KIND.get(kind) === chosen()?.vehicle_class);
  if (kinds.length && !viewer.adding) giveKind(kinds[(kinds.indexOf(chosen().kind) + 1) % kinds.length]);
}

const giveArm = (other_arm) => correct("movement", { id: viewer.chosenId, other_arm }, { other_arm, basis: "corrected" });

function nextArm() {
  const { arms } = survey;
  if (chosen()?.other_arm && !viewer.adding) giveArm(arms[(arms.indexOf(chosen().other_arm) + 1) % arms.length]);
}

/** The present movement stands above the arms, so that choosing its own arm confirms an estimate. */
function showMovement({ other_arm, enters, basis } = {}) {
  const [select, way] = [byId("movement"), (arm) => t(enters ? "toArm" : "fromArm", { arm })];
  select.hidden = !other_arm || Boolean(viewer.adding);
  if (select.hidden) return;
  const now = el("option", { disabled: true }, `${way(other_arm)} (${t(`basis-${basis}`)})`);
  select.replaceChildren(now, ...survey.arms.map((arm) => option(arm, way(arm))));
  select.selectedIndex = 0;
}

/** The page goes to what was undone, so that nothing changes out of sight. */
async function undo() {
  const undone = await correct("undo");
  if (!undone?.line || isSaving()) return;
  const there = survey.intervals.find(({ number }) => number === Math.floor(undone.time_s / survey.interval_s));
  const isInView = undone.line === viewer.line.name && ["", undone.direction].includes(byId("direction").value);
  if (there !== interval || !isInView) {
    byId("line").value = undone.line;
    await setLine(there);
  }
  if (undone.id !== viewer.chosenId) choose(stream.crossings.find(({ id }) => id === undone.id));
}

function toggleRemoved() {
  if (!chosen() || viewer.adding) return;
  const removed = !chosen().removed;
  correct("remove", { id: viewer.chosenId, removed }, { removed });
}

/** Begin to add a crossing, or move its place. It goes the way of the nearest traffic until the user turns it. */
function aim(near) {
  if (!viewer.player.isShowing) return;
  viewer.player.toggle(false);
  const point = isZone() ? near : pointAlong(viewer.line, shareAlong(viewer.line, near));
  const apart = ({ x, y }) => Math.hypot(x - point[0], y - point[1]);
  const nearest = [...stream.crossings].sort((a, b) => apart(a) - apart(b))[0];
  const usual = byId("direction").value || (nearest?.direction ?? viewer.line.directions[0]);
  viewer.adding = viewer.adding?.turned ? { ...viewer.adding, point } : { point, direction: usual };
  show();
}

function turnAround() {
  if (!viewer.adding || isZone()) return;
  const direction = viewer.line.directions.find((each) => each !== viewer.adding.direction);
  viewer.adding = { ...viewer.adding, direction, turned: true };
  show();
}

function stopAdding() {
  viewer.adding = null;
  show();
}

function sideways(sign) {
  if (!viewer.adding) return choose(gallery.beside(sign));
  if (isZone()) return nudge(0, sign);
  const [[x1, y1], [x2, y2]] = viewer.line.points;
  const forward = Math.sign(Math.abs(x2 - x1) >= Math.abs(y2 - y1) ? x2 - x1 : y2 - y1);
  aim(pointAlong(viewer.line, shareAlong(viewer.line, viewer.adding.point) + sign * forward * NUDGE_SHARE));
}

function nudge(axis, sign) {
  aim(viewer.adding.point.map((value, own) => value + (own === axis) * sign * NUDGE_SHARE * survey.picture_size[axis]));
}

const upOrDown = (sign) => (!viewer.adding ? choose(gallery.across(sign)) : isZone() ? nudge(1, sign) : sideways(sign));
const toggleAdding = () => (viewer.adding ? stopAdding() : aim(middleOf(viewer.line)));
const neighbour = (places) => survey.intervals[survey.intervals.indexOf(interval) + places];
const stepInterval = (places) => neighbour(places) && open(neighbour(places));

function watch() {
  viewer.showInterval(interval);
  show();
}

function show() {
  const lengthS = survey.interval_s;
  byId("flow-title").textContent = t(isZone() ? "eventFlow" : "flow", { time: lengthS % 60 ? t("seconds", { n: lengthS }) : t("minutes", { n: lengthS / 60 }) });
  const keys = [...viewer.line.classes.map((name) => [name, name]), ["part", t("legendPart")], ["none", t("legendNone")]];
  byId("legend").replaceChildren(...keys.map(([name, text]) => el("span", {}, swatch(name), text)));
  byId("day").value = pageOf(interval);
  drawChart(byId("chart"), survey.intervals.filter((each) => pageOf(each) === pageOf(interval)), viewer.line.classes, stream.flow, interval, open);
  showInterval();
  showCrossing();
  viewer.player.redraw();
}

function showInterval() {
  byId("interval").textContent = `${interval.start}–${interval.end}`;
  const flags = interval.flags.split(" ").map((word) => term("flag", word)).join(", ");
  const notes = [interval.coverage < WHOLE && coverageText(interval), flags && t("flags", { flags })];
  byId("coverage").textContent = notes.filter(Boolean).join(" ");
  byId("coverage").hidden = !notes.some(Boolean);
  byId("earlier").disabled = !neighbour(-1);
  byId("later").disabled = !neighbour(1);
  byId("watch").disabled = !interval.coverage;
  if (interval.coverage) gallery.show(viewer.line.classes, stream.crossings, byId("order").value, viewer.chosenId);
}

function showCrossing() {
  const [crossing, { adding }] = [chosen(), viewer];
  byId("about").textContent = crossing ? describe(crossing) : t("chooseOne");
  byId("about").hidden = Boolean(adding);
  byId("adding").hidden = !adding;
  byId("add-direction").textContent = term("direction", adding?.direction ?? "");
  byId("add-help").textContent = t(isZone() ? "addEventHelp" : "addHelp");
  ["kind", "turn", "direction"].forEach((id) => (byId(id).hidden = isZone()));
  [...byId("classes").children].forEach((button, index) => {
    const name = viewer.line.classes[index];
    button.disabled = !crossing && !adding;
    button.title = t(name);
    button.ariaPressed = String(!adding && !crossing?.removed && crossing?.vehicle_class === name);
  });
  const kinds = [...CLASS_OF_KIND].map(([kind, name]) => option(kind, `${term("kind", kind)} (${name})`));
  byId("kind").replaceChildren(el("option", { value: "", disabled: true }, t(crossing && !adding ? "unknownKind" : "vehicleKind")), ...kinds);
  byId("kind").value = (!adding && crossing?.kind) || "";
  byId("kind").disabled = !crossing && !adding;
  showMovement(crossing);
  byId("remove").disabled = !crossing || Boolean(adding);
  byId("remove-text").textContent = t(crossing?.removed ? "restore" : "remove");
  byId("add-text").textContent = t(adding ? "cancel" : "add");
  byId("undo").disabled = !stream.can_undo;
}

function describe({ vehicle_class, kind, was, was_kind, removed, direction, time_s, speed_kmh, duration_s }) {
  const before = was !== vehicle_class ? was : was_kind !== kind && (was_kind ? term("kind", was_kind) : was);
  const history = removed ? t("removed") : !was ? t("added") : before && t("was", { was: before });
  const speed = speed_kmh !== null && t("kmh", { n: figure(Math.round(speed_kmh)) });
  const name = `${vehicle_class} (${kind ? term("kind", kind) : t(vehicle_class)})`;
  const stood = vehicle_class === "PSV" && duration_s !== null && t("stood", { n: figure(Math.round(duration_s)) });
  return [name, !isZone() && term("direction", direction), clock(time_s), speed, stood, history].filter(Boolean).join(" · ");
}

function setLine(next = interval) {
  viewer.line = lineNamed(byId("line").value);
  const both = option("");
  byId("direction").replaceChildren(both, ...viewer.line.directions.map((name) => option(name)));
  nameDirections();
  byId("classes").replaceChildren(
    ...viewer.line.classes.map((name, index) =>
      el("button", { onclick: () => giveClass(name) }, el("kbd", {}, `${index + 1}`), " ", swatch(name), name),
    ),
  );
  return open(next);
}

function nameDirections() {
  for (const each of byId("direction").options) each.text = each.value ? term("direction", each.value) : t("bothDirections");
}

async function start() {
  const pages = survey.intervals.filter((each, index, all) => !index || pageOf(each) !== pageOf(all[index - 1]));
  byId("day").append(...pages.map((first) => option(pageOf(first), pageName(first))));
  byId("day").hidden = pages.length < 2 && !survey.first_day;
  byId("line").append(...PLACES.map(({ name }) => option(name)));
  const nameLines = () => [...byId("line").options].forEach((each) => (each.text = placeText(each.value)));
  const changes = { line: setLine, direction: () => open(), order: show, kind: () => giveKind(byId("kind").value) };
  changes.movement = () => giveArm(byId("movement").value);
  if (!survey.arms.length) byId("order").querySelector("[value=estimated]").remove();
  changes.day = () => open(pages[byId("day").selectedIndex]);
  Object.entries(changes).forEach(([id, action]) => byId(id).addEventListener("change", () => action()));
  const { PageUp: earlier, PageDown: later } = review.keys;
  const clicks = { earlier, later, undo, watch, remove: toggleRemoved, add: toggleAdding, turn: turnAround };
  Object.entries(clicks).forEach(([id, action]) => byId(id).addEventListener("click", () => action()));
  t.onChange(nameLines);
  t.onChange(nameDirections);
  t.onChange(show);
  nameLines();
  await setLine();
  new ResizeObserver(show).observe(byId("chart"));
  choose(gallery.beside(0));
}

export const review = {
  start,
  enter: load,
  leave: () => viewer.player.toggle(false),
  keys: {
    ...viewer.player.keys,
    ...Object.fromEntries([0, 1, 2, 3].map((index) => [index + 1, () => giveClass(viewer.line.classes[index])])),
    ArrowLeft: () => sideways(-1),
    ArrowRight: () => sideways(1),
    ArrowUp: () => upOrDown(-1),
    ArrowDown: () => upOrDown(1),
    PageUp: () => stepInterval(-1),
    PageDown: () => stepInterval(1),
    k: nextKind,
    m: nextArm,
    x: toggleRemoved,
    Delete: toggleRemoved,
    a: toggleAdding,
    d: turnAround,
    Escape: stopAdding,
    w: watch,
    z: undo,
  },
};
