// Which part of the course is in view.
import { apart, boundsOf, clamp, mixPoints } from "./geometry.js";

const EASING_S = 0.35;
const LENGTHS_OF_ROOM = 7;
const GOAL_HELD_LENGTHS = [20, 12]; // where the view begins to take in a goal, and has it
const MOST_LENGTHS = 24; // across the view, for a person who sails
const NOTCH = 1.4;

export class Camera {
  notches = 0;
  #pxPerM = 0;
  #lag = [0, 0];
  #last = null;

  zoom(notches) {
    this.notches = clamp(this.notches + notches, -5, 4);
  }

  /** It takes in the `framed` places; or with none, the boats and the goal that they are near. */
  aim(sheet, frame, framed, elapsedS) {
    const lengthM = frame.boat_length_m;
    const { middle, size } = boundsOf(
      framed ?? frame.boats.flatMap((boat) => withGoal(boat, lengthM)),
    );
    const sides = [sheet.width, sheet.height];
    let pxPerM = Math.min(
      ...sides.map((px, axis) => px / (1.25 * size[axis] + LENGTHS_OF_ROOM * lengthM)),
    );
    if (frame.steered.length === 1 && frame.boats[0].goal_m.length) {
      pxPerM = Math.max(pxPerM, Math.min(...sides) / (MOST_LENGTHS * lengthM));
    }
    pxPerM *= NOTCH ** this.notches;
    const kept = Math.exp(-elapsedS / EASING_S);
    this.#pxPerM = pxPerM * ((this.#pxPerM || pxPerM) / pxPerM) ** kept;

    // Too close for both boats, it keeps the one that is followed, and leans to the other.
    const boat = frame.boats[frame.followed].position_m;
    const reach = (axis) => (0.3 * sides[axis]) / this.#pxPerM;
    const isClose = size.some((metres, axis) => metres * pxPerM > 0.8 * sides[axis]);
    const wanted = isClose
      ? middle.map((each, axis) => clamp(each, boat[axis] - reach(axis), boat[axis] + reach(axis)))
      : middle;

    // It eases the view's offset from her, and not its place, so she never outruns it.
    const offset = wanted.map((each, axis) => each - boat[axis]);
    const isAJump = !this.#last || apart(this.#last, boat) > 6 * lengthM;
    this.#lag = isAJump ? offset : mixPoints(offset, this.#lag, kept);
    this.#last = boat;
    sheet.look(
      framed && !isClose ? wanted : boat.map((each, axis) => each + this.#lag[axis]),
      this.#pxPerM,
    );
  }
}

function withGoal(boat, lengthM) {
  const [far, near] = GOAL_HELD_LENGTHS;
  const lengths = Math.min(...boat.goal_m.map((end) => apart(end, boat.position_m))) / lengthM;
  const share = clamp((far - lengths) / (far - near), 0, 1);
  return [boat.position_m, ...boat.goal_m.map((end) => mixPoints(boat.position_m, end, share))];
}
