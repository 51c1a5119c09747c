// Points are [x, y] in metres, with y up the course. Angles are in degrees, clockwise from y.

export const radians = (degrees) => (degrees * Math.PI) / 180;
export const clamp = (value, least, most) => Math.min(Math.max(value, least), most);
export const mix = (from, to, share) => from + share * (to - from);
export const mixPoints = (from, to, share) => from.map((each, axis) => mix(each, to[axis], share));
export const apart = ([x, y], [otherX, otherY]) => Math.hypot(otherX - x, otherY - y);
export const bearing = ([x, y], [toX, toY]) => (Math.atan2(toX - x, toY - y) * 180) / Math.PI;

export function mixAngles(from, to, share) {
  const turn = to - from;
  return from + share * (turn - 360 * Math.round(turn / 360));
}

export function moved([x, y], bearingDeg, by) {
  return [x + by * Math.sin(radians(bearingDeg)), y + by * Math.cos(radians(bearingDeg))];
}

export function boundsOf(points) {
  const [low, high] = [Math.min, Math.max].map((pick) =>
    [0, 1].map((axis) => points.reduce((most, point) => pick(most, point[axis]), points[0][axis])),
  );
  return { middle: mixPoints(low, high, 0.5), size: [high[0] - low[0], high[1] - low[1]] };
}
