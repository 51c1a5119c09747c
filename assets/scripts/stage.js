// One whole frame of a race: the water on a canvas, and the words in the elements of stage.html.
import { drawBoat, drawOverlap, drawPin, drawTag, drawTrack } from "./boats.js";
import { Camera } from "./camera.js";
import { drawCourse, drawPointers, nameCourse } from "./course.js";
import { drawCurrent } from "./current.js";
import { byId, element, fill, labelled } from "./dom.js";
import { Sheet, liveryOf } from "./sheet.js";
import { drawAir, drawLadder, drawLaylines } from "./water.js";

export class Stage {
  camera = new Camera();
  hasLines = true;
  showsWholeTracks = false;
  /** The places that the view must take in, if it is not to follow the boats. */
  framed = null;
  /** Draws on the sheet, under the boats. It may return a function that writes over them. */
  markUp = () => {};

  constructor(setting) {
    this.setting = setting;
  }

  /** `airs` are as `around` gives them, and `tracks` as `drawTrack` takes them. */
  show(frame, airs, tracks, elapsedS) {
    showWords(frame);
    const [sheet, { setting }] = [new Sheet(byId("water")), this];
    if (!sheet.width || !sheet.height) return;
    this.camera.aim(sheet, frame, this.framed, elapsedS);
    sheet.taken = boxesOverTheWater();
    drawAir(sheet, setting, frame.boats, airs);
    drawCurrent(sheet, setting, frame);
    if (this.hasLines) [drawLadder, drawLaylines].forEach((draw) => draw(sheet, frame));
    drawCourse(sheet, setting, frame);
    const isWhole = !setting.has_legs || this.showsWholeTracks;
    for (const boat of frame.boats) drawTrack(sheet, frame, boat, tracks[boat.seat], isWhole);
    const writeUp = this.markUp(sheet);
    sheet.pen.globalAlpha = 0.4;
    if (frame.ghost) drawBoat(sheet, frame, frame.ghost);
    sheet.pen.globalAlpha = 1;
    for (const boat of frame.boats) drawBoat(sheet, frame, boat);
    if (frame.overlap && this.hasLines) drawOverlap(sheet, frame.overlap);
    for (const boat of frame.boats) drawTag(sheet, frame, boat);
    for (const pin of frame.pins) drawPin(sheet, frame, pin);
    writeUp?.();
    drawPointers(sheet, frame);
    nameCourse(sheet, setting);
  }
}

function boxesOverTheWater() {
  const water = byId("water").getBoundingClientRect();
  return [...document.querySelectorAll("#dial, #instruments, #banners > *, #advice > *, #map")].map((each) => {
    const { left, top, width, height } = each.getBoundingClientRect();
    return [left - water.left, top - water.top, width, height];
  });
}

function showWords(frame) {
  for (const boat of frame.boats) {
    const { hull, letter } = liveryOf(boat);
    fill(
      byId(`boat-${boat.seat}`),
      [boat.skipper, `${boat.speed} · ${boat.tally}`, hull],
      ([name, figures]) => {
        const badge = element("i", "", "AB"[boat.seat]);
        Object.assign(badge.style, { background: hull, color: letter });
        return [badge, element("b", "", name), element("small", "", figures)];
      },
    );
  }
  fill(byId("standing"), frame.standing);
  byId("standing").style.color = frame.to_gun_s > 0 && frame.to_gun_s <= 10 ? "#d0242e" : "";
  fill(byId("clock"), frame.stage);
  fill(byId("banners"), frame.banners, (notes) =>
    notes.map((note) => element("p", note.tone, note.words)),
  );
  const followed = frame.boats[frame.followed];
  byId("vane").style.rotate = `${followed.dial.wind_deg}deg`;
  byId("stream").style.rotate = `${followed.dial.current_deg ?? 0}deg`;
  byId("stream").style.display = followed.dial.current_deg === null ? "none" : "";
  fill(byId("wind"), followed.dial.captions, (lines) =>
    lines.map((line) => element("span", "", line)),
  );
  fill(byId("echo"), followed.echo || `${"AB"[followed.seat]}: ${followed.skipper}`);
  const { hull, letter } = liveryOf(followed);
  Object.assign(byId("echo").style, { background: hull, color: letter });
  fill(byId("readings"), followed.readings, labelled);
}
