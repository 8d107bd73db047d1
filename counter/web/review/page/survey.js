// The survey that the page shows, the way to ask about it, and how its times and figures are written.
import { DAY_S } from "../common/numbers.js";
import { api, el, request, t } from "../common/page.js";
import { showError } from "../common/parts.js";
import { showSteps } from "../common/steps.js";

export { DAY_S, showError, t };
export const byId = (id) => document.getElementById(id);

export const survey = await api("api/survey").catch((error) => {
  showError(error);
  showSteps();
  return new Promise(() => {}); // without a survey there is no page to go on with
});

t.onChange(() => api("api/survey").then(({ warnings }) => (survey.warnings = warnings), showError));

/** A zone is reviewed as a line is. It has corners, one direction, and the four events as its classes. */
export const PLACES = [...survey.lines, ...survey.zones];
export const CLASS_OF_KIND = new Map(survey.class_of_kind);

export function address(route, query = {}) {
  return `api/${survey.edition}/${route}?${new URLSearchParams(query)}`;
}

export const ask = (route, query) => api(address(route, query));
export const lineNamed = (name) => PLACES.find((line) => line.name === name);
export const placeText = (name) => t(lineNamed(name)?.corners ? "zoneNamed" : "lineNamed", { name });
export const swatch = (name) => el("span", { class: `swatch ${name}` });

export async function fetchBlob(route, query, signal) {
  return (await request(address(route, query), { signal })).blob();
}

/** Without a date the hours run on past 24, as in the tables. */
export function clock(timeS) {
  const wholeS = Math.floor(survey.first_day ? timeS % DAY_S : timeS);
  const parts = [Math.floor(wholeS / 3600), Math.floor(wholeS / 60) % 60, wholeS % 60];
  return parts.map((part) => String(part).padStart(2, "0")).join(":");
}

export function dateOf(timeS) {
  return survey.first_day ? new Date(Date.parse(survey.first_day) + timeS * 1000).toISOString().slice(0, 10) : "";
}

export function figure(value, options = {}) {
  return value === null ? "" : value.toLocaleString(t.language, options);
}

export const percent = (share) => figure(share, { style: "percent" });
