// The water: gusts and bad air, and the lines that help to read it.
import { apart, moved, radians } from "./geometry.js";
import { INKS } from "./sheet.js";

const LEVELS = 31;
const GUST = [16, 80, 118];
const LULL = [92, 166, 190];
const SHADOW = [10, 44, 78];
const HAZE = [255, 255, 255];
const MOST_RUNGS = 7;

const squareImages = new WeakMap();

/** A square of digits as a small image, which the browser smooths as it enlarges it. */
function imageOf(square, colourOf) {
  if (!squareImages.has(square)) {
    const side = Math.sqrt(square.digits.length);
    const pixels = [...square.digits].flatMap((digit, at) => {
      const isAtTheEdge = [at % side, Math.floor(at / side)].some(
        (each) => each % (side - 1) === 0,
      );
      const [colour, opacity] = colourOf(parseInt(digit, LEVELS + 1) / LEVELS);
      return [...colour, isAtTheEdge ? 0 : 255 * opacity];
    });
    const image = Object.assign(document.createElement("canvas"), { width: side, height: side });
    image.getContext("2d").putImageData(new ImageData(Uint8ClampedArray.from(pixels), side), 0, 0);
    squareImages.set(square, image);
  }
  return squareImages.get(square);
}

function drawSquare(sheet, square, middle, colourOf) {
  const image = imageOf(square, colourOf);
  const reachPx = (square.reach_m * sheet.pxPerM * image.width) / (image.width - 1);
  const [x, y] = sheet.at(middle);
  sheet.pen.drawImage(image, x - reachPx, y - reachPx, 2 * reachPx, 2 * reachPx);
}

/** One air fades into the next. Where gusts darken the water, bad air is a pale haze. */
export function drawAir(sheet, setting, boats, [from, to, share]) {
  const gust = (level) => [level > 0.5 ? GUST : LULL, Math.abs(2 * level - 1)];
  const bad = (level) => (setting.has_legs ? [HAZE, 0.55 * level] : [SHADOW, 0.6 * level]);
  for (const [air, opacity] of [
    [from, 1 - share],
    [to, share],
  ]) {
    sheet.pen.globalAlpha = opacity;
    if (air.gusts) drawSquare(sheet, air.gusts, air.gusts.middle_m, gust);
    for (const boat of boats) drawSquare(sheet, air.bad_air[boat.seat], boat.position_m, bad);
  }
  sheet.pen.globalAlpha = 1;
}

export function drawLadder(sheet, { boats, followed, units }) {
  const { ladder } = boats[followed];
  const least = sheet.height / sheet.pxPerM / MOST_RUNGS / units.distance_m;
  const decade = 10 ** Math.floor(Math.log10(least));
  const spacingM =
    [1, 2, 5, 10].find((times) => times * decade >= least) * decade * units.distance_m;
  const [across, up] = sheet.middle.map((each, axis) => each - ladder.zero_m[axis]);
  const middleM = across * Math.sin(radians(ladder.up_deg)) + up * Math.cos(radians(ladder.up_deg));
  const highestM = Math.min(middleM + sheet.reachM, ladder.counts_down ? -1 : Infinity);
  for (
    let rungM = Math.ceil((middleM - sheet.reachM) / spacingM) * spacingM;
    rungM < highestM;
    rungM += spacingM
  ) {
    const nearest = moved(sheet.middle, ladder.up_deg, rungM - middleM);
    sheet.line(
      [90, -90].map((turn) => moved(nearest, ladder.up_deg + turn, sheet.reachM)),
      "#ffffff38",
    );
  }
}

export function drawLaylines(sheet, frame) {
  for (const { points_m: points, track_deg: trackDeg, is_outermost: isBold } of frame.laylines) {
    const last = points.at(-1);
    const start = moved(last, trackDeg, -(apart(last, sheet.middle) + sheet.reachM));
    sheet.line([...points, start], `${INKS.mark}b0`, isBold ? 1.6 : 0.8);
  }
}
