// The marks and lines, their names, and arrows to what is out of view.
import { apart, bearing, mixPoints, moved } from "./geometry.js";
import { INKS, liveryOf } from "./sheet.js";

const ARROWHEAD = "M0-6L4.5 4H-4.5Z";
const COMMITTEE_BOAT = "M0-.5C.4-.4 .5-.25 .5-.1V.38L.36 .5H-.36L-.5 .38V-.1C-.5-.25-.4-.4 0-.5Z";
const CABIN = "M-.2-.2H.2L.32-.1V.2H-.32V-.1Z";

export function drawCourse(sheet, setting, frame) {
  for (const ends of setting.gates_m) sheet.line(ends, "#ffffff80", 1, [5, 5]);
  for (const { ends_m: ends, is_guessed: isGuessed } of setting.lines) {
    sheet.line(ends, INKS.white, 1.6, isGuessed ? [6, 5] : []);
    if (isGuessed) continue;
    const [beamM] = setting.committee_m;
    const alongDeg = bearing(...ends);
    const middle = moved(ends[1], alongDeg, beamM / 2);
    const size = setting.committee_m.map((metres) => metres * sheet.pxPerM);
    sheet.shape(COMMITTEE_BOAT, sheet.at(middle), alongDeg - 90, size, INKS.white);
    sheet.shape(CABIN, sheet.at(middle), alongDeg - 90, size, "#96a4b2");
    drawBuoy(sheet, setting, ends[0]);
  }
  for (const zone of frame.zones) drawZone(sheet, zone, frame.boats[zone.holder]);
  for (const place of setting.marks_m) drawBuoy(sheet, setting, place);
}

/** It takes the colour of a boat that has mark-room there. Its arrows show the way round. */
function drawZone(sheet, { centre_m: centre, radius_m: radiusM, way }, holder) {
  const colour = holder ? liveryOf(holder).hull : INKS.white;
  sheet.ring(centre, radiusM * sheet.pxPerM, colour, holder ? 3.5 : 1.4);
  for (const angleDeg of way && radiusM * sheet.pxPerM > 16 ? [0, 90, 180, 270] : []) {
    const place = sheet.at(moved(centre, angleDeg, radiusM));
    sheet.shape(ARROWHEAD, place, angleDeg + 90 * way, [1, 1], colour);
  }
}

function drawBuoy(sheet, setting, place) {
  sheet.ring(place, Math.max(setting.buoy_m * sheet.pxPerM, 4), INKS.white, 1, INKS.mark);
  sheet.spare(place, 14);
}

export function nameCourse(sheet, setting) {
  const name = (words, place, down) => {
    const [x, y] = sheet.at(place);
    if (sheet.shows(place)) sheet.pill(words, [x, y + down], `${INKS.caption}a0`, INKS.white);
  };
  for (const { words, at_m: place } of setting.names) name(words, place, -20);
  for (const { name: words, ends_m: ends, is_guessed: isGuessed } of setting.lines) {
    if (isGuessed) name(`${words} (a guess)`, mixPoints(...ends, 0.5), 16);
    else if (words !== "line") name(words, mixPoints(...ends, 0.5), 16);
    else if (apart(...ends) * sheet.pxPerM > 110)
      ["pin", "committee"].forEach((end, at) => name(end, ends[at], -24));
  }
}

export function drawPointers(sheet, frame) {
  const followed = frame.boats[frame.followed];
  const goals = frame.boats.map((boat) => [
    [boat.position_m],
    "AB"[boat.seat],
    liveryOf(boat).hull,
  ]);
  if (followed.goal_m.length) goals.push([followed.goal_m, followed.goal, INKS.mark]);
  for (const [ends, words, colour] of goals) {
    const place = mixPoints(ends[0], ends.at(-1), 0.5);
    if ([place, ...ends].some((each) => sheet.shows(each))) continue;
    const centre = [sheet.width / 2, sheet.height / 2];
    const way = sheet.at(place).map((each, axis) => each - centre[axis]);
    const share = Math.min(...way.map((each, axis) => (centre[axis] - 14) / Math.abs(each)));
    const tip = mixPoints(centre, sheet.at(place), share);
    sheet.shape(ARROWHEAD, tip, bearing(sheet.middle, place), [1.7, 1.7], colour, INKS.white);
    sheet.taken.push([tip[0] - 10, tip[1] - 10, 20, 20]);
    sheet.pill(words, mixPoints(tip, centre, 24 / apart(tip, centre)), INKS.caption, INKS.white);
  }
}
