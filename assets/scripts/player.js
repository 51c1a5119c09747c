// Plays the race that racesim/web/player.py records. "#t=-1:46" or "#moment=2" names a moment.
import { Curve } from "./curve.js";
import { byId, fill } from "./dom.js";
import { around, between } from "./frames.js";
import { clamp } from "./geometry.js";
import { INKS } from "./sheet.js";
import { Stage } from "./stage.js";

const RUN_UP_S = 4;
const RUN_OUT_S = 10; // as far as the better line goes
const SLOW_SPEED = 2;
const LONGEST_MOMENT_S = 15; // by the clock: a longer one is played faster
const SETTLES_MS = 2000; // the camera goes on easing for this long after the last change

const packed = Uint8Array.from(atob(byId("record").textContent), (each) => each.charCodeAt(0));
const unpacked = new Blob([packed]).stream().pipeThrough(new DecompressionStream("gzip"));
const record = await new Response(unpacked).json();
const { frames, setting, moments } = record;
const endS = frames.at(-1).time_s;
const tracks = frames[0].boats.map((_, seat) =>
  frames.map((it) => [it.time_s, ...it.boats[seat].position_m]),
);
const cards = [...byId("moments").children];
const stage = new Stage(setting);
const curve = new Curve(byId("curve"), record, raceClock);

let nowS = 0;
let chosen = null; // the moment that is being shown
let isPlaying = false;
let drawnMs = null; // null while nothing moves
let changedMs = 0;

function raceClock(timeS) {
  const whole = Math.floor(timeS - setting.gun_s);
  const seconds = String(Math.abs(whole) % 60).padStart(2, "0");
  return `${whole < 0 ? "−" : ""}${Math.floor(Math.abs(whole) / 60)}:${seconds}`;
}

const frameAt = (timeS) => between(...around(frames, timeS));
const spanOf = (moment) => [
  Math.max(moment.time_s - RUN_UP_S, 0),
  Math.min(moment.until_s + RUN_OUT_S, endS),
];

function placesOf(seat, fromS, untilS) {
  const inside = tracks[seat]
    .filter(([timeS]) => fromS < timeS && timeS < untilS)
    .map((each) => each.slice(1));
  return [frameAt(fromS).boats[seat].position_m, ...inside, frameAt(untilS).boats[seat].position_m];
}

/** What she sailed in the chosen moment, and the better line beside it. */
function markTheMoment(sheet) {
  if (!chosen) return null;
  const sailed = placesOf(chosen.seat, chosen.time_s, spanOf(chosen)[1]);
  sheet.line(sailed, "#ff5040a0", 7);
  sheet.ring(sailed[0], 9, INKS.white, 2.5);
  if (chosen.better_m?.length) sheet.line(chosen.better_m, INKS.better, 3, [8, 5]);
  return () => {
    const name = (words, place, fill) =>
      sheet.shows(place) && sheet.pill(words, sheet.at(place), fill, INKS.ink);
    name(`${moments.indexOf(chosen) + 1} · ${raceClock(chosen.time_s)}`, sailed[0], INKS.white);
    if (chosen.better_m?.length) name("better", chosen.better_m.at(-1), INKS.better);
  };
}

function frameTheView() {
  stage.showsWholeTracks = !byId("follow").checked;
  if (stage.showsWholeTracks) {
    const ends = [...setting.marks_m, ...setting.lines.flatMap((line) => line.ends_m)];
    stage.framed = [...ends, ...tracks.flat().map((each) => each.slice(1))];
  } else if (chosen) {
    // The other boat is taken in only if she is near enough to have had a part in it.
    const [own, other] = [chosen.seat, 1 - chosen.seat].map((seat) =>
      tracks[seat] ? placesOf(seat, ...spanOf(chosen)) : [],
    );
    const isNear = ([x, y], at) =>
      Math.hypot(x - own[at][0], y - own[at][1]) < 12 * frames[0].boat_length_m;
    stage.framed = [...own, ...(other.some(isNear) ? other : []), ...(chosen.better_m ?? [])];
  } else stage.framed = null;
}

function choose(number) {
  chosen = moments[number] ?? null;
  cards.forEach((card, each) => card.setAttribute("aria-current", each === number));
  byId("chosen").hidden = !chosen;
  if (chosen) byId("words").replaceChildren(...cards[number].cloneNode(true).childNodes);
  frameTheView();
}

function playTheMoment(number) {
  choose(number);
  seek(spanOf(chosen)[0]);
  play(true);
  history.replaceState(null, "", `#moment=${number + 1}`);
  byId("screen").scrollIntoView({ block: "start" });
}

function seek(timeS) {
  nowS = clamp(timeS, 0, endS);
  byId("scrub").value = nowS;
  changedMs = performance.now();
  if (drawnMs === null) requestAnimationFrame(redraw);
  drawnMs ??= changedMs;
}

function scrubTo(timeS) {
  if (chosen && clamp(timeS, ...spanOf(chosen)) !== timeS) choose(null);
  seek(timeS);
}

function linkToNow() {
  if (!chosen) history.replaceState(null, "", `#t=${raceClock(nowS).replace("−", "-")}`);
}

function play(isWanted) {
  isPlaying = isWanted;
  byId("play").textContent = isWanted ? "Pause" : "Play";
  seek(nowS);
}

function togglePlay() {
  if (!isPlaying && chosen && nowS >= spanOf(chosen)[1]) choose(null);
  if (!isPlaying && nowS === endS) seek(0);
  play(!isPlaying);
  linkToNow();
}

function redraw() {
  const elapsedS = Math.min(performance.now() - drawnMs, 250) / 1000; // a hidden tab loses nothing
  drawnMs = performance.now();
  if (isPlaying) {
    const [fromS, untilS] = chosen ? spanOf(chosen) : [0, endS];
    const slow = Math.max(SLOW_SPEED, (untilS - fromS) / LONGEST_MOMENT_S);
    seek(
      Math.min(nowS + elapsedS * (chosen ? slow : Number(byId("speed").value.slice(1))), untilS),
    );
    if (nowS === untilS) play(false);
  }
  const frame = frameAt(nowS);
  stage.show(
    chosen ? { ...frame, followed: chosen.seat } : frame,
    around(record.airs, nowS),
    tracks,
    elapsedS,
  );
  fill(byId("reading"), curve.mark(nowS));
  if (drawnMs - changedMs < SETTLES_MS) requestAnimationFrame(redraw);
  else drawnMs = null;
}

function followTheLink() {
  const named = new URLSearchParams(location.hash.slice(1));
  const [, sign, minutes, seconds] = /^([-−]?)(\d+):(\d\d)$/.exec(named.get("t")) ?? [];
  if (moments[named.get("moment") - 1]) playTheMoment(named.get("moment") - 1);
  else if (seconds) scrubTo(setting.gun_s + (sign ? -1 : 1) * (60 * minutes + Number(seconds)));
  else if (Number(named.get("t"))) scrubTo(Number(named.get("t")));
}

function touchTheCurve(event) {
  const badge = event.type === "pointerdown" && event.target.closest(".moment");
  if (badge) playTheMoment(Number(badge.dataset.number));
  else if (event.buttons && !event.target.closest(".moment")) scrubTo(curve.timeAt(event.clientX));
}

/** Where a second try would begin, and in which boat. */
export const whereToTryAgain = () => ({
  from_s: chosen ? spanOf(chosen)[0] : nowS,
  seat: chosen?.seat,
});

stage.markUp = markTheMoment;
byId("still").hidden = true; // the pictures for a reader that runs no scripts, such as a mail preview
byId("player").hidden = false;
byId("scrub").max = endS;
const listeners = [
  ["play", "click", togglePlay],
  ["scrub", "input", (event) => scrubTo(Number(event.target.value))],
  ["scrub", "change", linkToNow],
  ["follow", "change", () => [frameTheView(), seek(nowS)]],
  ["again", "click", () => playTheMoment(moments.indexOf(chosen))],
  ["next", "click", () => playTheMoment((moments.indexOf(chosen) + 1) % moments.length)],
  ["curve", "pointerdown", touchTheCurve],
  ["curve", "pointermove", touchTheCurve],
  ["curve", "pointerup", linkToNow],
];
for (const [id, type, listener] of listeners) byId(id).addEventListener(type, listener);
cards.forEach((card, number) => card.addEventListener("click", () => playTheMoment(number)));
addEventListener("hashchange", followTheLink);
curve.draw();
new ResizeObserver(() => [curve.draw(), seek(nowS)]).observe(byId("water"));
followTheLink();
