// Frames are those of racesim/web/wire.py. Between two of them, whatever moves is blended.
import { mix, mixAngles, mixPoints } from "./geometry.js";

/** Its words are those of `worded`, which is one of the two. */
export function between(from, to, share, worded = from) {
  const boat = (words, before, after) => ({
    ...words,
    position_m: mixPoints(before.position_m, after.position_m, share),
    heading_deg: mixAngles(before.heading_deg, after.heading_deg, share),
    dial: { ...words.dial, wind_deg: mixAngles(before.dial.wind_deg, after.dial.wind_deg, share) },
    trim: {
      ...words.trim,
      off_wind_deg: mixAngles(before.trim.off_wind_deg, after.trim.off_wind_deg, share),
      spinnaker: mix(before.trim.spinnaker, after.trim.spinnaker, share),
    },
  });
  const overlap = from.overlap &&
    to.overlap && {
      ...worded.overlap,
      ends_m: from.overlap.ends_m.map((end, at) => mixPoints(end, to.overlap.ends_m[at], share)),
    };
  return {
    ...worded,
    time_s: mix(from.time_s, to.time_s, share),
    boats: worded.boats.map((each, seat) => boat(each, from.boats[seat], to.boats[seat])),
    ghost: from.ghost && to.ghost && boat(worded.ghost, from.ghost, to.ghost),
    overlap,
  };
}

/** Of a list in order of `time_s`: the two on each side of that time, and how far it is between. */
export function around(list, timeS) {
  const at = Math.max(
    list.findLastIndex((each) => each.time_s <= timeS),
    0,
  );
  const [from, to] = [list[at], list[at + 1] ?? list[at]];
  return [from, to, Math.max(timeS - from.time_s, 0) / (to.time_s - from.time_s || Infinity)];
}
