// The boats: hulls, booms and spinnakers, their tracks, and their tags.
import { moved } from "./geometry.js";
import { INKS, liveryOf } from "./sheet.js";

// In boat lengths and beams, with the bow up. A sail hangs aft from its luff, and fills to x.
const HULL = "M0-.5C.4-.3 .6 .1 .36 .5H-.36C-.6 .1-.4-.3 0-.5Z";
const SPINNAKER = "M-.36-.16Q0-.9 .36-.16Q0-.34-.36-.16Z";
const sailPath = (belly, flap) =>
  `M0 0C${belly + flap} .3 ${belly - flap} .7 0 1L-.05 1Q-.06 .5 0 0Z`;
const SAILS = [
  { forward: 0.47, foot: 0.42, sheeting: 0.5 },
  { forward: 0.1, foot: 0.55, sheeting: 0.47 },
];
const SMALLEST_PX = 22;
const TONES = { plain: "#f6f8fa", alert: INKS.gold, good: "#c4f0cc", late: "#ffc4bc" };
const RECENT_S = 45; // round a course. Any more, and the prestart's circles are a tangle

const lengthPx = (sheet, boat) => Math.max(boat.length_m * sheet.pxPerM, SMALLEST_PX);

/** `track` has a `[time_s, x_m, y_m]` for each place, and may go on past this frame. */
export function drawTrack(sheet, frame, boat, track, isWhole) {
  const sinceS = isWhole ? 0 : frame.time_s - RECENT_S;
  const places = track
    .filter(([timeS]) => sinceS <= timeS && timeS <= frame.time_s)
    .map((each) => each.slice(1));
  sheet.line([...places, boat.position_m], liveryOf(boat).track, 1.6);
}

export function drawBoat(sheet, frame, boat) {
  const { heading_deg: headingDeg, trim } = boat;
  const [px, livery] = [lengthPx(sheet, boat), liveryOf(boat)];
  const forward = (lengths) =>
    sheet.at(moved(boat.position_m, headingDeg, (lengths * px) / sheet.pxPerM));
  const offDeg = trim.off_wind_deg - 360 * Math.round(trim.off_wind_deg / 360);
  const [side, angleDeg] = [Math.sign(offDeg), Math.abs(offDeg)];
  sheet.shape(
    HULL,
    forward(0),
    headingDeg,
    [(px * boat.beam_m) / boat.length_m, px],
    livery.hull,
    INKS.white,
  );
  if (trim.spinnaker > 0) {
    const leanDeg = side * Math.min(1.1 * (180 - angleDeg), 65);
    const size = px * trim.spinnaker;
    sheet.shape(
      SPINNAKER,
      forward(0.28),
      headingDeg + leanDeg,
      [size, size],
      livery.track,
      INKS.white,
    );
  }
  for (const sail of SAILS.slice(trim.spinnaker < 0.7 ? 0 : 1)) {
    const boomDeg = Math.min(
      angleDeg * (sail.sheeting + trim.luffing * (0.95 - sail.sheeting)),
      80,
    );
    const path = sailPath(
      0.3 * (1 - trim.luffing) + 0.04,
      0.35 * trim.luffing * Math.sin(8 * frame.time_s),
    );
    const size = [(side || 1) * px * sail.foot, px * sail.foot];
    sheet.shape(
      path,
      forward(sail.forward),
      headingDeg - side * boomDeg,
      size,
      "#fcfcf8",
      "#546270",
    );
  }
  sheet.spare(boat.position_m, 0.9 * px);
}

/** Her letter and tack, any penalty, and her notes, on the side away from the other boat. */
export function drawTag(sheet, frame, boat) {
  if (!sheet.shows(boat.position_m)) return;
  const other = frame.boats[1 - boat.seat]?.position_m ?? [Infinity, 0];
  const side = boat.position_m[0] > other[0] ? 1 : -1;
  const [x, y] = sheet.at(boat.position_m);
  const place = [x + side * (0.5 * lengthPx(sheet, boat) + 5), y];
  const { hull, letter } = liveryOf(boat);
  sheet.pill(`${"AB"[boat.seat]} · ${"SP"[boat.tack]}`, place, hull, letter, side);
  if (boat.flags.includes("penalty")) sheet.pill("owes a penalty", place, hull, letter, side);
  for (const note of boat.notes) sheet.pill(note.words, place, TONES[note.tone], INKS.ink, side);
}

/** A skipper's note at a place. */
export function drawPin(sheet, frame, { seat, words, at_m: place }) {
  if (!sheet.shows(place)) return;
  const { hull, letter } = liveryOf(frame.boats[seat]);
  sheet.pill(`◂ ${words}`, sheet.at(place), hull, letter, 1);
}

export function drawOverlap(sheet, { ends_m: ends, is_overlapped: isOverlapped }) {
  sheet.line(ends, isOverlapped ? INKS.gold : INKS.white, 1.6, isOverlapped ? [] : [5, 4]);
}
