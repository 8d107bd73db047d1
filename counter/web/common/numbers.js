// Numbers as people type and read them, with a decimal point or comma.

export const DAY_S = 86400;

/** null for an empty field. What is no number stays text, for the program to refuse. */
export function toNumber(text) {
  const plain = String(text ?? "").trim().replace("−", "-");
  if (!plain) return null;
  return /^[-+]?(\d+([.,]\d*)?|[.,]\d+)$/.test(plain) ? Number(plain.replace(",", ".")) : plain;
}

/** Here 650.000 and 650,000 are thousands. */
export function toWholeNumber(text) {
  const plain = String(text ?? "").trim();
  return toNumber(/^\d{1,3}([., ]\d{3})+$/.test(plain) ? plain.replace(/\D/g, "") : plain);
}

export const isNumber = (text) => typeof toNumber(text) === "number";

export function formatted(value, decimals) {
  const digits = { minimumFractionDigits: decimals, maximumFractionDigits: decimals };
  return value.toLocaleString(document.documentElement.lang, digits);
}

export function clock(seconds) {
  const whole = Math.floor(seconds);
  const [hours, ...rest] = [Math.floor(whole / 3600), Math.floor(whole / 60) % 60, whole % 60];
  return [...(hours ? [hours] : []), ...rest.map((part) => String(part).padStart(2, "0"))].join(":");
}

export const typed = (value) => String(value ?? "");
