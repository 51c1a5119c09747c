// The frames that a room has sent. They are shown a little late, so that there are two to blend.
import { around, between } from "./frames.js";

const DELAY_S = 0.16;
const DRIFT = 0.02; // how soon a slower connection is believed
const MOST_KEPT = 30;

export class Feed {
  #frames = [];
  #airs = [];
  #lagS = null;

  /** `tracks` are where the boats have been so far. */
  constructor(tracks) {
    this.tracks = tracks;
  }

  add({ frame, air, clock_s: clockS }) {
    const lagS = performance.now() / 1000 - clockS;
    this.#lagS = Math.min(lagS, (this.#lagS ?? lagS) * (1 - DRIFT) + lagS * DRIFT);
    this.#frames = [...this.#frames.slice(-MOST_KEPT), { time_s: clockS, frame }];
    if (air !== this.#airs.at(-1)?.air) this.#airs = [...this.#airs.slice(-3), { time_s: clockS, air }];
    this.tracks.forEach((track, seat) => {
      if (frame.time_s - track.at(-1)[0] > 0.9) track.push([frame.time_s, ...frame.boats[seat].position_m]);
    });
  }

  /** The frame to show now, with the latest words; and its airs. */
  now() {
    const clockS = performance.now() / 1000 - this.#lagS - DELAY_S;
    const [from, to, share] = around(this.#frames, clockS);
    // Air comes less often, so it is shown later still.
    const [fading, coming, faded] = around(this.#airs, clockS - 0.4);
    const frame = between(from.frame, to.frame, share, this.#frames.at(-1).frame);
    return [frame, [fading.air, coming.air, faded]];
  }
}
