// Points are [x, y], with y growing downward. The rules for a line's directions are those of the program.

export const plus = (a, b) => [a[0] + b[0], a[1] + b[1]];
export const minus = (a, b) => [a[0] - b[0], a[1] - b[1]];
export const times = (a, factor) => [a[0] * factor, a[1] * factor];
export const dot = (a, b) => a[0] * b[0] + a[1] * b[1];
export const distance = (a, b) => Math.hypot(...minus(a, b));
export const middle = (points) => times(points.reduce(plus), 1 / points.length);
export const clamp = (value, low, high) => Math.min(Math.max(value, low), high);

export const isHorizontal = ([a, b]) => Math.abs(b[0] - a[0]) >= Math.abs(b[1] - a[1]);

/** Left end first, or top end first. */
export function inReadingOrder(ends) {
  const axis = isHorizontal(ends) ? 0 : 1;
  return [...ends].sort((a, b) => a[axis] - b[axis]);
}

/** With the normal, and against it. */
export const plainDirections = (ends) => (isHorizontal(ends) ? ["down", "up"] : ["right", "left"]);

/** The unit vector across a line: downward for a horizontal one, else to the right. */
export function normal(ends) {
  const [a, b] = ends;
  const across = times([a[1] - b[1], b[0] - a[0]], 1 / (distance(a, b) || 1));
  return across[isHorizontal(ends) ? 1 : 0] > 0 ? across : times(across, -1);
}

/** The lines as one meets them going clockwise from the first. */
export function clockwise(lines) {
  if (lines.length < 3) return lines;
  const centre = middle(lines.map((line) => middle(line.points)));
  const angle = (line) => Math.atan2(...minus(middle(line.points), centre).reverse());
  const turn = (line) => (angle(line) - angle(lines[0]) + 2 * Math.PI) % (2 * Math.PI);
  return [...lines].sort((a, b) => turn(a) - turn(b));
}
