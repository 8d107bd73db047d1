// The facts of a site that the analysis reads.

import { toNumber, toWholeNumber } from "./numbers.js";

export const word = (text) => text.trim() || null;
export const GEOMETRY = ["entry_width_m", "circulating_width_m", "weaving_width_m", "weaving_length_m"];
const SURROUNDINGS = { environment: word, side_friction: word, manual: word, city_population: toWholeNumber };

/** The keys that the forms offer, each with the way it is read. */
export const FACTS = {
  road: {
    manual: word, type: word, width_m: toNumber, edge: word, edge_width_m: toNumber, side_friction: word,
    city_population: toWholeNumber,
  },
  roundabout: { ...Object.fromEntries(GEOMETRY.map((key) => [key, toNumber])), ...SURROUNDINGS },
  junction: SURROUNDINGS,
};

/** The key of a fact's label, which for two of them depends on the other facts. */
export function labelOf(key, facts) {
  if (key === "width_m" && facts.type) return /^2\/2/.test(facts.type) ? "fact.width_m.both" : "fact.width_m.lane";
  return key === "edge_width_m" && facts.edge === "kerb" ? "fact.edge_width_m.kerb" : `fact.${key}`;
}

/** A roundabout's weaving sections, named as the analysis names them. Each begins at the arm that has its place. */
export function sectionNames(arms) {
  const joint = arms.every((arm) => [...arm].length === 1) ? "" : "-";
  return arms.map((arm, at) => `${arm}${joint}${arms[(at + 1) % arms.length]}`);
}
