// The current, as a sailor reads it: foam that drifts by, and a wake behind whatever is moored.
import { apart, bearing, clamp, mixPoints, moved } from "./geometry.js";

const FOAM = "176 244 214";
const FLECK_LIFE_S = 24;
const TAIL_PX_PER_MPS = 42;
const WAKE_S = 22; // of the current's flow
const WAKE_RIPPLES = 5;

const fraction = (number) => number - Math.floor(number);
const noise = (key) => fraction(Math.sin(key) * 43758.5453);

/** Where it flows to at that place, and how fast. */
function streamAt({ from_m: fromM, to_m: toM, mps }, [x]) {
  const at = clamp((x - fromM) / (toM - fromM), 0, 0.999) * (mps.length - 1);
  const flow = mixPoints(mps[Math.floor(at)], mps[Math.floor(at) + 1], fraction(at));
  return [bearing([0, 0], flow), apart([0, 0], flow)];
}

export function drawCurrent(sheet, setting, frame) {
  if (!setting.current) return;
  drawFoam(sheet, setting.current, frame.time_s);
  for (const place of [...setting.marks_m, ...setting.lines.flatMap((line) => line.ends_m)]) {
    const [towardDeg, mps] = streamAt(setting.current, place);
    for (let ripple = 0; ripple < WAKE_RIPPLES; ripple++) {
      const age = fraction(frame.time_s / WAKE_S + ripple / WAKE_RIPPLES);
      const crest = moved(place, towardDeg, age * WAKE_S * mps);
      const halfM = setting.buoy_m + 0.2 * age * WAKE_S * mps;
      const arc = [-70, -35, 0, 35, 70].map((turn) => moved(crest, towardDeg + turn, halfM));
      sheet.line(arc, `rgb(${FOAM} / ${1 - age ** 2})`, 1.6);
    }
  }
}

function drawFoam(sheet, current, timeS) {
  const cellM = 2 ** Math.floor(Math.log2(sheet.reachM / 2));
  const [across, up] = sheet.middle.map((each) =>
    Array.from({ length: 9 }, (_, at) => Math.floor(each / cellM) + at - 4),
  );
  for (const [i, j] of across.flatMap((i) => up.map((j) => [i, j]))) {
    const cell = 4.1414 * i + 31.717 * j;
    const lives = timeS / FLECK_LIFE_S + noise(cell);
    const born = [i, j].map((it, axis) => cellM * (it + noise(cell + Math.floor(lives) + axis + 1)));
    const [[towardDeg, mps], age] = [streamAt(current, born), fraction(lives)];
    const head = moved(born, towardDeg, mps * (age - 0.5) * FLECK_LIFE_S);
    const tailPx = TAIL_PX_PER_MPS * mps;
    if (tailPx < 2 || !sheet.shows(head)) continue;
    const colour = `rgb(${FOAM} / ${Math.min(2 * Math.sin(Math.PI * age), 0.85)})`;
    const arrow = `M-3 5L0 0L3 5M0 0V${tailPx}`;
    sheet.shape(arrow, sheet.at(head), towardDeg, [1, 1], null, colour);
  }
}
