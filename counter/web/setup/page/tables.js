// Between the tables of a site file and the draft, in which shapes have ids and fields hold what was typed.

import { armChanges, toArms } from "./arms.js";
import { plainDirections } from "./geometry.js";
import { FACTS, word } from "../common/facts.js";
import { toNumber, typed } from "../common/numbers.js";

let lastId = 0;
export const newId = () => ++lastId;

const mapValues = (object, change) =>
  Object.fromEntries(Object.entries(object).map(([key, value]) => [key, change(value, key)]));

export function toDraft(tables, videoSize) {
  const lines = tables.lines.map(({ name, points, directions, pedestrians }, origin) => {
    const given = (plain) => Object.keys(directions).find((key) => key.toLowerCase() === plain);
    const names = plainDirections(points).map((plain) => directions[given(plain)] ?? "");
    const oldKeys = Object.keys(directions);
    return { id: newId(), origin, name: name ?? String(origin + 1), points, names, oldKeys, pedestrians };
  });
  const named = (name) => lines.find((line) => line.name === String(name));
  const traps = tables.trap.map((trap, origin) => {
    const [first, second] = trap.lines.map(named);
    const ways = first ? [first.names, plainDirections(first.points)] : [];
    const side = ways.map((names) => names.indexOf(trap.direction)).find((found) => found >= 0) ?? null;
    return { origin, first: first?.id, second: second?.id, length_m: typed(trap.length_m), side };
  });
  return {
    name: tables.name,
    size: tables.picture_size ?? videoSize,
    speed_limit_kmh: typed(tables.speed_limit_kmh),
    lines,
    traps,
    calibration: toCalibration(tables.calibration ?? { image: [] }),
    areas: tables.ignore.map(({ points }, origin) => ({ id: newId(), origin, points })),
    zones: tables.roadside.map(({ name, points, length_m }, origin) => (
      { id: newId(), origin, name: name ?? `zone-${origin + 1}`, points, length_m: typed(length_m) }
    )),
    ...toArms(tables, lines),
    ...mapValues(FACTS, (keys, table) => mapValues(keys, (_, key) => typed(tables[table][key]))),
  };
}

function toCalibration(table) {
  const places = (key) => table.image.map((_, row) => (table[key]?.[row] ?? ["", ""]).map(typed));
  return {
    id: newId(),
    method: ["road_m", "lat_lon"].find((key) => table[key]) ?? "rectangle",
    points: table.image,
    road_m: places("road_m"),
    lat_lon: places("lat_lon"),
    width_m: typed(table.width_m),
    length_m: typed(table.length_m),
    wide_lens: Boolean(table.wide_lens),
  };
}

export const lineName = (line) => line.name.trim();
export const directionName = (line, side) => line.names[side].trim() || plainDirections(line.points)[side];

/** What the program is to write into the file. null removes a key, and keys that are not named here stay. */
export function toChanges(draft) {
  const line = (id) => draft.lines.find((candidate) => candidate.id === id);
  const nameOf = (id) => (line(id) ? lineName(line(id)) : "");
  const facts = mapValues(FACTS, (keys, table) => mapValues(keys, (read, key) => read(draft[table][key])));
  return {
    name: word(draft.name),
    picture_size: draft.size,
    speed_limit_kmh: toNumber(draft.speed_limit_kmh),
    lines: draft.lines.map(lineChanges),
    trap: draft.traps.map(({ origin, first, second, length_m, side }) => ({
      origin,
      lines: [nameOf(first), nameOf(second)],
      length_m: toNumber(length_m),
      direction: side === null || !line(first) ? null : directionName(line(first), side),
    })),
    calibration: draft.calibration.points.length ? calibrationChanges(draft.calibration) : null,
    ignore: draft.areas.map(({ origin, points }) => ({ origin, points })),
    roadside: draft.zones.map(({ origin, name, points, length_m }) => (
      { origin, name: word(name), points, length_m: toNumber(length_m) }
    )),
    ...armChanges(draft, facts),
    road: facts.road,
  };
}

function lineChanges(line) {
  const directions = Object.fromEntries([
    ...line.oldKeys.map((key) => [key, null]),
    ...plainDirections(line.points).map((plain, side) => [plain, word(line.names[side])]),
  ]);
  return { origin: line.origin, name: lineName(line), points: line.points, directions, pedestrians: line.pedestrians };
}

function calibrationChanges(calibration) {
  const { method, points, wide_lens } = calibration;
  const places = (key) => (method === key ? calibration[key].map((row) => row.map((n) => toNumber(n) ?? "")) : null);
  const side = (key) => (method === "rectangle" ? toNumber(calibration[key]) : null);
  return {
    image: points,
    road_m: places("road_m"),
    lat_lon: places("lat_lon"),
    width_m: side("width_m"),
    length_m: side("length_m"),
    wide_lens: wide_lens && method !== "rectangle",
  };
}
