"use strict";
// Plays the race that racesim/coach/player.py records. On the map, y is turned to point down.

const byId = (id) => document.getElementById(id);
const race = JSON.parse(byId("record").textContent);
const endS = race.time_s.at(-1);
const moments = [...byId("moments").children];
const KNOT_MPS = 1852 / 3600;
const RUN_UP_S = 10;
const WAKE_ROWS = 90;
const HULL = "M0-5C1.6-2 1.9 1 1.4 5H-1.4C-1.9 1-1.6-2 0-5Z"; // ten units long
const SMALLEST_HULL_PX = 18;
const CURVE_MARGIN_PX = { left: 42, right: 12, top: 12, bottom: 22 };

let nowS = 0;
let lastFrameMs = null; // null while paused

function draw(parent, tag, attributes, text = "") {
  const shape = document.createElementNS(parent.namespaceURI, tag);
  set(shape, attributes).textContent = text;
  return parent.appendChild(shape);
}

function set(shape, attributes) {
  for (const [name, value] of Object.entries(attributes)) shape.setAttribute(name, value);
  return shape;
}

function rowAt(timeS) {
  return Math.max(race.time_s.findLastIndex((each) => each <= timeS), 0);
}

function valueAt(column, timeS) {
  const row = rowAt(timeS);
  if (row === column.length - 1) return column[row];
  const share = (timeS - race.time_s[row]) / (race.time_s[row + 1] - race.time_s[row]);
  return column[row] + share * (column[row + 1] - column[row]);
}

function clock(timeS) {
  const whole = Math.floor(timeS - race.gun_s);
  const seconds = String(Math.abs(whole) % 60).padStart(2, "0");
  return `${whole < 0 ? "−" : ""}${Math.floor(Math.abs(whole) / 60)}:${seconds}`;
}

const pointsOf = (places) => places.map(([x, y]) => `${x},${-y}`).join(" ");

// The map

const routes = race.boats.map((boat) => boat.x_m.map((x, row) => [x, boat.y_m[row]]));
const wholeCourse = boundsOf([...routes.flat(), ...race.marks_m, ...race.lines_m.flat()]);
const water = draw(byId("map"), "g", {});
for (const ends of race.lines_m) draw(water, "polyline", { class: "laid", points: pointsOf(ends) });
const buoys = [...race.marks_m, ...race.lines_m.flat()].map(([x, y]) =>
  draw(water, "circle", { class: "laid", cx: x, cy: -y }),
);
const wakes = routes.map((route, seat) => {
  draw(water, "polyline", { class: `route boat-${seat}`, points: pointsOf(route) });
  return draw(water, "polyline", { class: `boat-${seat}` });
});
const hulls = routes.map((_, seat) => draw(water, "path", { class: `hull boat-${seat}`, d: HULL }));
const vane = draw(byId("map"), "path", { id: "wind", d: "M0 14L-7 2H-2V-14H2V2H7Z" });
draw(byId("map"), "text", { x: 28, y: 58, "text-anchor": "middle" }, "wind");

function boundsOf(places) {
  const [xs, ys] = [0, 1].map((axis) => places.map((place) => place[axis]));
  const [left, right] = [Math.min(...xs), Math.max(...xs)];
  const [low, high] = [Math.min(...ys), Math.max(...ys)];
  return { x: (left + right) / 2, y: (low + high) / 2, width: right - left, height: high - low };
}

function drawMap() {
  const places = race.boats.map((boat) => [valueAt(boat.x_m, nowS), valueAt(boat.y_m, nowS)]);
  const view = byId("follow").checked ? boundsOf(places) : wholeCourse;
  const { width, height } = byId("map").getBoundingClientRect();
  const spareM = 22 * race.boats[0].length_m;
  const pxPerM = Math.min(width / (1.1 * view.width + spareM), height / (1.1 * view.height + spareM));
  const centred = `translate(${width / 2} ${height / 2}) scale(${pxPerM})`;
  set(water, { transform: `${centred} translate(${-view.x} ${view.y})` });
  for (const buoy of buoys) set(buoy, { r: 4 / pxPerM });
  const row = rowAt(nowS);
  race.boats.forEach((boat, seat) => {
    const [x, y] = places[seat];
    const size = Math.max(boat.length_m, SMALLEST_HULL_PX / pxPerM) / 10;
    const heading = valueAt(boat.heading_deg, nowS);
    set(hulls[seat], { transform: `translate(${x} ${-y}) rotate(${heading}) scale(${size})` });
    const wake = routes[seat].slice(Math.max(row - WAKE_ROWS, 0), row + 1);
    set(wakes[seat], { points: pointsOf([...wake, places[seat]]) });
  });
  set(vane, { transform: `translate(28 28) rotate(${valueAt(race.wind_deg, nowS)})` });
}

// The curve: A's chance to win, or else her lead, or if she is alone her speed.

const curve = curveFor(race);

function curveFor({ chance, lead_m: leadM, boats }) {
  if (chance) {
    const words = (share) => `${Math.round(100 * share)}%`;
    return { name: "A's chance to win", values: chance, low: 0, high: 1, words };
  }
  if (boats.length > 1) {
    const high = Math.max(...leadM.map(Math.abs), 1);
    const words = (metres) => `${Math.round(metres)} m`.replace("-", "−");
    return { name: "A's lead", values: leadM, low: -high, high, words };
  }
  const values = boats[0].speed_mps;
  const words = (speedMps) => `${(speedMps / KNOT_MPS).toFixed(0)} kn`;
  return { name: "Her speed", values, low: 0, high: Math.max(...values, 1), words };
}

function curveScales() {
  const { width, height } = byId("curve").getBoundingClientRect();
  const { left, right, top, bottom } = CURVE_MARGIN_PX;
  const pxPerS = (width - left - right) / (endS || 1);
  const share = (value) => (curve.high - value) / (curve.high - curve.low);
  return {
    x: (timeS) => left + timeS * pxPerS,
    y: (value) => top + share(value) * (height - top - bottom),
    timeS: (x) => (x - left) / pxPerS,
  };
}

function drawCurve() {
  const [sheet, { x, y }] = [byId("curve"), curveScales()];
  const [top, foot] = [y(curve.high), y(curve.low)];
  sheet.replaceChildren();
  for (const value of [curve.low, (curve.low + curve.high) / 2, curve.high]) {
    draw(sheet, "line", { x1: x(0), x2: x(endS), y1: y(value), y2: y(value) });
    draw(sheet, "text", { x: x(0) - 3, y: y(value) + 4, "text-anchor": "end" }, curve.words(value));
  }
  race.time_s.forEach((timeS, row) => {
    const isNewLeg = row > 0 && race.leg && race.leg[row] > race.leg[row - 1];
    if (isNewLeg) draw(sheet, "line", { x1: x(timeS), x2: x(timeS), y1: top, y2: foot });
  });
  draw(sheet, "text", { x: x(0), y: foot + 18 }, clock(0));
  draw(sheet, "text", { x: x(endS), y: foot + 18, "text-anchor": "end" }, clock(endS));
  const points = race.time_s.map((timeS, row) => `${x(timeS)},${y(curve.values[row])}`);
  draw(sheet, "polyline", { color: "#1d6fa5", points: points.join(" ") });
  draw(sheet, "line", { id: "now", class: "now", y1: top, y2: foot });
  for (const [number, [timeS]] of [...race.moments_s.entries()].reverse()) {
    const transform = `translate(${x(timeS)} ${y(valueAt(curve.values, timeS))})`;
    const badge = draw(sheet, "g", { class: `moment boat-${moments[number].dataset.seat}`, transform });
    draw(badge, "circle", { r: 9 });
    draw(badge, "text", {}, number + 1);
  }
}

// The controls

function standing() {
  const leadM = race.lead_m[rowAt(nowS)];
  if (race.boats.length < 2 || nowS < race.gun_s) return "";
  return Math.abs(leadM) < 1 ? "level" : `${leadM > 0 ? "A" : "B"} leads by ${Math.abs(leadM).toFixed(0)} m`;
}

function seek(timeS) {
  nowS = Math.min(Math.max(timeS, 0), endS);
  const leg = race.leg ? ` · ${race.leg_names[race.leg[rowAt(nowS)]]}` : "";
  byId("scrub").value = nowS;
  byId("clock").textContent = clock(nowS) + leg;
  byId("lead").textContent = standing();
  byId("reading").textContent = `${curve.name}: ${curve.words(valueAt(curve.values, nowS))}`;
  const x = curveScales().x(nowS);
  set(byId("now"), { x1: x, x2: x });
  race.moments_s.forEach(([fromS, untilS], number) => {
    const isOn = fromS - RUN_UP_S <= nowS && nowS <= untilS + RUN_UP_S;
    set(moments[number], { "aria-current": isOn });
  });
  drawMap();
}

function play(isWanted) {
  const wasPlaying = lastFrameMs !== null;
  lastFrameMs = isWanted ? performance.now() : null;
  byId("play").textContent = isWanted ? "Pause" : "Play";
  if (isWanted && nowS === endS) seek(0);
  if (isWanted && !wasPlaying) requestAnimationFrame(advance);
}

function advance() {
  if (lastFrameMs === null) return;
  const frameMs = performance.now();
  const speed = Number(byId("speed").value.slice(1));
  seek(nowS + (speed * Math.min(frameMs - lastFrameMs, 250)) / 1000); // a hidden tab loses nothing
  lastFrameMs = frameMs;
  if (nowS === endS) play(false);
  else requestAnimationFrame(advance);
}

function scrubTheCurve(event) {
  const x = event.clientX - byId("curve").getBoundingClientRect().left;
  if (event.buttons) seek(curveScales().timeS(x));
}

function redraw() {
  drawCurve();
  seek(nowS);
}

byId("player").hidden = false;
byId("scrub").max = endS;
byId("play").addEventListener("click", () => play(lastFrameMs === null));
byId("scrub").addEventListener("input", (event) => seek(Number(event.target.value)));
byId("follow").addEventListener("change", drawMap);
byId("curve").addEventListener("pointerdown", scrubTheCurve);
byId("curve").addEventListener("pointermove", scrubTheCurve);
moments.forEach((button, number) =>
  button.addEventListener("click", () => {
    seek(race.moments_s[number][0] - RUN_UP_S);
    byId("map").scrollIntoView({ block: "nearest" });
  }),
);
window.addEventListener("resize", redraw);
redraw();
