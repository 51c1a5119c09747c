// Keys, touches and a gamepad, as the orders of racesim/web/messages.py.
import { byId } from "./dom.js";

const MOVE_KEYS = {
  ...{ ArrowLeft: "left", ArrowRight: "right", ArrowUp: "luff", ArrowDown: "bear_away" },
  ...{ " ": "tack", e: "ease", q: "penalty", a: "helm" },
};
const SWITCH_KEYS = {
  ...{ Enter: "ready", p: "pause", f: "assist", c: "coach", r: "restart", h: "more", o: "sound" },
  ...{ "+": "faster", "=": "faster", "-": "slower", "[": "out", "]": "in", l: "guides" },
};
// By a standard gamepad's numbers.
const MOVE_BUTTONS = {
  ...{ 0: "tack", 1: "ease", 2: "helm", 3: "penalty", 6: "ease", 7: "ease" },
  ...{ 12: "luff", 13: "bear_away", 14: "left", 15: "right" },
};
const SWITCH_BUTTONS = { 0: "ready", 4: "slower", 5: "faster", 9: "pause" };
const DEAD_TRAVEL = 0.15;
const PAD_POLL_MS = 60;

export class Tiller {
  #held = new Map(); // each move that is held, by what holds it
  #lean = 0;
  #padButtons = new Set();

  constructor(onOrder, onSwitch) {
    Object.assign(this, { onOrder, onSwitch });
    addEventListener("keydown", (event) => this.#keyDown(event));
    addEventListener("keyup", ({ code }) => this.#release(code));
    addEventListener("blur", () => [...this.#held.keys()].forEach((each) => this.#release(each)));
    for (const type of ["pointerup", "pointercancel"]) {
      addEventListener(type, ({ pointerId }) => this.#release(pointerId));
    }
    byId("tiller").addEventListener("contextmenu", (event) => event.preventDefault());
    byId("tiller").addEventListener("pointerdown", (event) => {
      event.preventDefault();
      this.#press(event.pointerId, event.target.closest("button:enabled")?.dataset.move);
    });
    for (const button of document.querySelectorAll("[data-switch]")) {
      button.addEventListener("click", ({ detail: clicks }) => {
        if (clicks) button.blur(); // or Enter would press it again
        onSwitch(button.dataset.switch);
      });
    }
    setInterval(() => this.#readThePad(), PAD_POLL_MS);
  }

  #keyDown(event) {
    const key = event.key.length === 1 ? event.key.toLowerCase() : event.key;
    const isTyped = event.target.matches(key === "Enter" ? "input, button" : "input");
    const isABrowsers = (event.ctrlKey || event.altKey) && !event.getModifierState("AltGraph");
    if (isTyped || isABrowsers || event.metaKey || !(MOVE_KEYS[key] || SWITCH_KEYS[key])) return;
    event.preventDefault();
    if (event.repeat) return;
    if (MOVE_KEYS[key]) this.#press(event.code, MOVE_KEYS[key]);
    else this.onSwitch(SWITCH_KEYS[key]);
  }

  #press(holder, move) {
    if (!move) return;
    this.#held.set(holder, move);
    byId(move)?.setAttribute("aria-pressed", true);
    this.onOrder({ type: "press", move });
  }

  #release(holder) {
    const move = this.#held.get(holder);
    if (!this.#held.delete(holder)) return;
    byId(move)?.setAttribute("aria-pressed", false);
    this.onOrder({ type: "release", move });
  }

  #readThePad() {
    const pad = navigator.getGamepads?.().find(Boolean);
    const down = new Set(pad?.buttons.flatMap((it, number) => (it.pressed ? [number] : [])));
    for (const number of this.#padButtons) if (!down.has(number)) this.#release(`pad ${number}`);
    for (const number of [...down].filter((each) => !this.#padButtons.has(each))) {
      this.#press(`pad ${number}`, MOVE_BUTTONS[number]);
      if (SWITCH_BUTTONS[number]) this.onSwitch(SWITCH_BUTTONS[number]);
    }
    this.#padButtons = down;
    const x = pad?.axes[0] ?? 0;
    const travel = Math.min(Math.max(Math.abs(x) - DEAD_TRAVEL, 0) / (1 - DEAD_TRAVEL), 1);
    const share = (Math.sign(x) * Math.round(20 * travel)) / 20;
    if (share !== this.#lean) this.onOrder({ type: "lean", share });
    this.#lean = share;
  }
}
