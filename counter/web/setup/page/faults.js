// Why the draft cannot be saved. What is merely unfinished is said here, in the user's language;
// the program has the last word on the rest.

import { t } from "../common/page.js";
import { armsOf } from "./arms.js";
import { RECTANGLE_CORNERS } from "./edits.js";
import { isNumber, toNumber } from "../common/numbers.js";
import { state } from "./state.js";
import { directionName, lineName } from "./tables.js";

const isPositive = (text) => isNumber(text) && toNumber(text) > 0;

function linesFault({ lines }) {
  const names = lines.map(lineName);
  const twice = names.find((name, position) => names.indexOf(name) !== position);
  const alike = lines.find((line) => directionName(line, 0) === directionName(line, 1));
  if (names.includes("")) return t("fault.unnamed");
  if (twice) return t("fault.same-name", { name: twice });
  return alike && t("fault.same-directions", { name: lineName(alike) });
}

function speedFault({ traps, calibration, speed_limit_kmh }) {
  const lacksLength = ({ length_m }) => !isPositive(length_m) && (length_m.trim() || !calibration.points.length);
  if (traps.some(({ first, second }) => !first || !second || first === second)) return t("fault.trap-lines");
  if (traps.some(lacksLength)) return t("fault.trap-length");
  return speed_limit_kmh.trim() && !isPositive(speed_limit_kmh) && t("fault.speed-limit");
}

function calibrationFault({ calibration }) {
  const { points, method, width_m, length_m } = calibration;
  if (!points.length) return null;
  if (points.length < RECTANGLE_CORNERS) return t("fault.few-points", { n: RECTANGLE_CORNERS - points.length });
  if (method !== "rectangle") {
    const unplaced = calibration[method].findIndex((place) => !place.every(isNumber));
    return unplaced >= 0 && t("fault.unplaced", { n: unplaced + 1 });
  }
  if (points.length > RECTANGLE_CORNERS) return t("fault.many-corners");
  return !(isPositive(width_m) && isPositive(length_m)) && t("fault.sides");
}

const zonesFault = ({ zones }) => zones.some(({ length_m }) => !isPositive(length_m)) && t("fault.zone-length");
const armsFault = (draft) => ![0, 3, 4, 5].includes(armsOf(draft).length) && t("fault.arms");

const CHECKS = {
  lines: [linesFault, "lines"],
  speed: [speedFault, "trap", "speed_limit_kmh"],
  calibration: [calibrationFault, "calibration"],
  ignore: [() => null, "ignore"],
  roadside: [zonesFault, "roadside"],
  arms: [armsFault, "roundabout", "junction"],
  road: [() => null],
};

export function faultOf(tab) {
  const [unfinished, ...tables] = CHECKS[tab];
  const { draft: checked, faults } = state.check;
  // An answer that was about an unfinished draft says nothing new, and may have been overtaken.
  const refused = checked && !unfinished(checked) && tables.map((table) => faults[table]).find(Boolean);
  return unfinished(state.draft) || (refused && t("fault.refused", { cause: refused })) || null;
}

export const faultyTab = () => Object.keys(CHECKS).find(faultOf);
