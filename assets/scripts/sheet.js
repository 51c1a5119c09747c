// A canvas that shows a view of the course. It takes places in metres, and sizes in pixels.
import { radians } from "./geometry.js";

export const INKS = {
  water: "#2c80a4",
  white: "#fff",
  ink: "#18222e",
  caption: "#113d5f",
  mark: "#ff8c28",
  gold: "#ffce54",
  better: "#7dffa8",
};
const LIVERIES = {
  red: { hull: "#de2c2c", letter: "#fff", track: "#ff8074" },
  black: { hull: "#14161a", letter: "#fff", track: "#101e2c" },
  blue: { hull: "#1848fa", letter: "#fff", track: "#1228dc" },
  yellow: { hull: "#ffde00", letter: "#18222e", track: "#ffe846" },
};
const PILL_HEIGHT = 19;

export const liveryOf = (boat) =>
  LIVERIES[boat.colour] ?? { hull: boat.ink, letter: "#fff", track: boat.ink };

export class Sheet {
  /** It clears the canvas, and gives it as many pixels as the screen has, within reason. */
  constructor(canvas) {
    const density = Math.min(devicePixelRatio, 2);
    [this.width, this.height] = [canvas.clientWidth, canvas.clientHeight];
    const [across, down] = [this.width, this.height].map((each) => Math.round(density * each));
    if (canvas.width !== across || canvas.height !== down)
      [canvas.width, canvas.height] = [across, down];
    this.pen = canvas.getContext("2d");
    this.pen.setTransform(density, 0, 0, density, 0, 0);
    this.pen.fillStyle = INKS.water;
    this.pen.fillRect(0, 0, this.width, this.height);
    Object.assign(this.pen, { font: "600 12px system-ui, sans-serif", lineJoin: "round" });
    Object.assign(this.pen, { textAlign: "center", textBaseline: "middle" });
    this.taken = []; // the boxes that words should not cover
  }

  look(middle, pxPerM) {
    Object.assign(this, {
      middle,
      pxPerM,
      reachM: Math.hypot(this.width, this.height) / pxPerM / 2,
    });
  }

  at([x, y]) {
    const [middleX, middleY] = this.middle;
    return [
      this.width / 2 + (x - middleX) * this.pxPerM,
      this.height / 2 - (y - middleY) * this.pxPerM,
    ];
  }

  shows(place) {
    const [x, y] = this.at(place);
    return x >= 0 && x <= this.width && y >= 0 && y <= this.height;
  }

  line(places, colour, width = 1, dashes = []) {
    this.pen.beginPath();
    for (const place of places) this.pen.lineTo(...this.at(place));
    this.stroke(colour, width, dashes);
  }

  ring(place, radius, colour, width, inside = null) {
    this.pen.beginPath();
    this.pen.arc(...this.at(place), radius, 0, 2 * Math.PI);
    if (inside) Object.assign(this.pen, { fillStyle: inside }).fill();
    this.stroke(colour, width);
  }

  stroke(colour, width, dashes = []) {
    Object.assign(this.pen, { strokeStyle: colour, lineWidth: width }).setLineDash(dashes);
    this.pen.stroke();
  }

  /** An SVG path about a pixel, turned clockwise and scaled across and along. */
  shape(path, [x, y], turnDeg, [across, along], inside, edge = null) {
    const [cosine, sine] = [Math.cos(radians(turnDeg)), Math.sin(radians(turnDeg))];
    const placed = new Path2D();
    const matrix = [across * cosine, across * sine, -along * sine, along * cosine, x, y];
    placed.addPath(new Path2D(path), new DOMMatrix(matrix));
    if (inside) Object.assign(this.pen, { fillStyle: inside }).fill(placed);
    if (!edge) return;
    Object.assign(this.pen, { strokeStyle: edge, lineWidth: 1 }).setLineDash([]);
    this.pen.stroke(placed);
  }

  /** Words on a patch, which leans `side` of a pixel, and moves up or down until it is clear. */
  pill(words, [x, y], inside, colour, side = 0) {
    const width = this.pen.measureText(words).width + 12;
    const left = Math.max(Math.min(x + ((side - 1) * width) / 2, this.width - width - 2), 2);
    const tops = [0, 1, -1, 2, -2, 3, -3, 4, -4, 5, -5, 6].map(
      (n) => y + (n - 0.5) * (PILL_HEIGHT + 1),
    );
    const isClear = (top) =>
      top >= 0 &&
      top + PILL_HEIGHT <= this.height &&
      !this.taken.some(
        ([l, t, w, h]) => left < l + w && l < left + width && top < t + h && t < top + PILL_HEIGHT,
      );
    const box = [left, tops.find(isClear) ?? tops[0], width, PILL_HEIGHT];
    this.taken.push(box);
    this.pen.beginPath();
    this.pen.roundRect(...box, PILL_HEIGHT / 2);
    Object.assign(this.pen, { fillStyle: inside }).fill();
    Object.assign(this.pen, { fillStyle: colour }).fillText(
      words,
      left + width / 2,
      box[1] + PILL_HEIGHT / 2 + 1,
    );
  }

  /** Keeps words off a square about a place. */
  spare(place, side) {
    const [x, y] = this.at(place);
    this.taken.push([x - side / 2, y - side / 2, side, side]);
  }
}
