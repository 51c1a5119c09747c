// The whole course in a corner, with its gusts and the boats.
import { boundsOf } from "./geometry.js";
import { INKS, Sheet, liveryOf } from "./sheet.js";
import { drawAir } from "./water.js";

const DART = "M0-6L4 5L0 3L-4 5Z";

export function drawMap(canvas, setting, frame, airs) {
  const sheet = new Sheet(canvas);
  const lines = setting.lines.map((line) => line.ends_m);
  const boats = frame.boats.map((boat) => boat.position_m);
  const { middle, size } = boundsOf([...setting.marks_m, ...lines.flat(), ...boats]);
  sheet.look(middle, 0.85 * Math.min(sheet.width / size[0], sheet.height / size[1]));
  drawAir(sheet, setting, [], airs);
  for (const ends of lines) sheet.line(ends, INKS.white, 1.6);
  for (const place of setting.marks_m) sheet.ring(place, 3, INKS.mark, 1, INKS.mark);
  for (const boat of frame.boats) {
    const { hull } = liveryOf(boat);
    sheet.shape(DART, sheet.at(boat.position_m), boat.heading_deg, [1, 1], hull, INKS.white);
  }
}
