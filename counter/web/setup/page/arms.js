// The arms of [junction] or [roundabout] in the draft. An arm is known by its line's id, so that renaming carries through.

import { sectionNames } from "../common/facts.js";
import { toNumber, toWholeNumber, typed } from "../common/numbers.js";

export const UNSEEN = -1; // the id of the arm that is out of view
const LENGTHS = ["width_m", "median_m", "entry_width_m", "exit_width_m", "ltor_width_m", "parking_m"];
const FLAGS = ["exit_only", "one_way"];

const list = (value) => (Array.isArray(value) ? value : []);
const keyed = (keys, valueOf) => Object.fromEntries(keys.map((key) => [key, valueOf(key)]));
const toApproach = (written = {}) => ({
  written,
  facts: {
    ...keyed(LENGTHS, (key) => typed(written[key])),
    ...keyed(FLAGS, (key) => Boolean(written[key])),
    So: typed(written.factors?.So),
  },
});

export function toArms(tables, lines) {
  const meeting = Object.keys(tables.roundabout).length ? "roundabout" : "junction";
  const names = list(tables[meeting].arms).map(String);
  const lineOf = (name) => lines.find((line) => line.name === name && names.includes(name));
  const undrawn = names.filter((name) => !lineOf(name));
  const unseen = undrawn.length === 1 ? undrawn[0] : undefined;
  const idOf = (name) => (name === unseen ? UNSEEN : (lineOf(name)?.id ?? name));
  const { major, phases, approaches = {} } = tables.junction;
  const written = Object.entries(approaches ?? {});
  return {
    meeting,
    writtenMeeting: meeting,
    arms: names.filter(lineOf).map(idOf),
    unseen: { name: unseen ?? "", after: unseen === undefined ? null : idOf(names.at(names.indexOf(unseen) - 1)) },
    major: [0, 1].map((end) => (list(major).length > end ? idOf(String(major[end])) : null)),
    phases: list(phases).map(({ green, green_s, intergreen_s }) => (
      { green: list(green).map(String).map(idOf), green_s: typed(green_s), intergreen_s: typed(intergreen_s) }
    )),
    // These have no field here, but follow their arms through a renaming.
    sections: sectionNames(names)
      .map((name, at) => ({ name, ends: String([names[at], names[at + 1] ?? names[0]].map(idOf)), own: tables.roundabout.sections?.[name] }))
      .filter(({ own }) => own),
    // One that serves only part of an arm is known by its name, and is edited in the file.
    approaches: written.map(([name, table]) => ({ id: idOf(name), name, arm: table.arm && idOf(table.arm), ...toApproach(table) })),
  };
}

/** In order, with the one that is out of view. */
export function armsOf({ arms, lines, unseen }) {
  return arms.flatMap((id) => [
    { id, name: lines.find((line) => line.id === id).name.trim() },
    ...(id === unseen.after ? [{ id: UNSEEN, name: unseen.name.trim() }] : []),
  ]);
}

export const greenChoices = (draft) => [...armsOf(draft), ...draft.approaches.filter(({ id }) => typeof id === "string")];

export function approachOf({ approaches }, id) {
  if (!approaches.some((each) => each.id === id)) approaches.push({ id, ...toApproach() });
  return approaches.find((each) => each.id === id);
}

/** `facts` has those of both tables. */
export function armChanges(draft, facts) {
  const { meeting, writtenMeeting } = draft;
  const arms = armsOf(draft).map(({ name }) => name);
  const own = { arms: arms.length ? arms : null, ...facts[meeting], ...(meeting === "junction" ? junctionChanges : sectionChanges)(draft) };
  return { [writtenMeeting]: null, [meeting]: own };
}

function sectionChanges(draft) {
  const arms = armsOf(draft);
  const names = sectionNames(arms.map(({ name }) => name));
  const ends = arms.map(({ id }, at) => String([id, (arms[at + 1] ?? arms[0]).id]));
  const kept = draft.sections.filter((each) => ends.includes(each.ends)).map((each) => [names[ends.indexOf(each.ends)], each.own]);
  return { sections: Object.fromEntries([...draft.sections.map(({ name }) => [name, null]), ...kept]) };
}

function junctionChanges(draft) {
  const nameOf = (id) => greenChoices(draft).find((each) => each.id === id)?.name;
  const major = draft.major.map(nameOf).filter(Boolean);
  const phases = draft.phases.map(({ green, green_s, intergreen_s }) => (
    { green: green.map(nameOf).filter(Boolean), green_s: toNumber(green_s), intergreen_s: toNumber(intergreen_s) }
  ));
  const gone = draft.approaches.filter(({ name }) => name !== undefined).map(({ name }) => [name, null]);
  const isUsed = ({ id, name, facts }) => nameOf(id) && (name !== undefined || Object.values(facts).some(Boolean));
  const kept = draft.approaches.filter(isUsed).map(({ id, arm, written, facts }) => [
    nameOf(id),
    {
      ...written,
      arm: (arm && nameOf(arm)) ?? written.arm ?? null,
      ...keyed(LENGTHS, (key) => toNumber(facts[key])),
      ...keyed(FLAGS, (key) => facts[key]),
      factors: { ...written.factors, So: toWholeNumber(facts.So) },
    },
  ]);
  return { major: major.length === 2 ? major : null, phases: phases.length ? phases : null, approaches: Object.fromEntries([...gone, ...kept]) };
}
