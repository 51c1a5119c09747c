// How the race stood over time, with a numbered badge for each moment.
import { around } from "./frames.js";
import { mix } from "./geometry.js";

const MARGIN = { left: 44, right: 12, top: 12, bottom: 22 };
const BADGES_APART = 20;

function drawn(parent, tag, attributes, text = "") {
  const shape = document.createElementNS(parent.namespaceURI, tag);
  for (const [name, value] of Object.entries(attributes)) shape.setAttribute(name, value);
  shape.textContent = text;
  return parent.appendChild(shape);
}

export class Curve {
  constructor(svg, record, clock) {
    const { name, unit, values } = record.curve;
    Object.assign(this, { svg, record, clock, name, unit });
    this.points = record.frames.map((frame, row) => ({ time_s: frame.time_s, value: values[row] }));
    this.endS = this.points.at(-1).time_s;
    this.high = unit === "%" ? 100 : Math.ceil(Math.max(...values.map(Math.abs), 1));
    this.low = values.some((value) => value < 0) ? -this.high : 0;
  }

  x(timeS) {
    return mix(MARGIN.left, this.svg.clientWidth - MARGIN.right, timeS / (this.endS || 1));
  }

  y(value) {
    return mix(
      this.svg.clientHeight - MARGIN.bottom,
      MARGIN.top,
      (value - this.low) / (this.high - this.low),
    );
  }

  timeAt(clientX) {
    return (
      (this.endS * (clientX - this.svg.getBoundingClientRect().left - this.x(0))) /
      (this.x(this.endS) - this.x(0))
    );
  }

  valueAt(timeS) {
    const [from, to, share] = around(this.points, timeS);
    return mix(from.value, to.value, share);
  }

  draw() {
    const { svg, low, high, endS } = this;
    const [top, foot, left, right] = [this.y(high), this.y(low), this.x(0), this.x(endS)];
    svg.replaceChildren();
    for (const value of [low, (low + high) / 2, high]) {
      const label = `${value}${this.unit === "%" ? "%" : ""}`.replace("-", "−");
      drawn(svg, "line", { x1: left, x2: right, y1: this.y(value), y2: this.y(value) });
      drawn(svg, "text", { x: left - 4, y: this.y(value) + 4, "text-anchor": "end" }, label);
    }
    for (const x of this.record.new_legs_s.map((timeS) => this.x(timeS))) {
      drawn(svg, "line", { x1: x, x2: x, y1: top, y2: foot });
    }
    drawn(svg, "text", { x: left, y: foot + 18 }, this.clock(0));
    drawn(svg, "text", { x: right, y: foot + 18, "text-anchor": "end" }, this.clock(endS));
    const points = this.points.map((point) => `${this.x(point.time_s)},${this.y(point.value)}`);
    drawn(svg, "polyline", { color: "#1d6fa5", points: points.join(" ") });
    this.now = drawn(svg, "line", { class: "now", y1: top, y2: foot });
    const placed = [];
    this.record.moments.forEach((moment, number) => {
      let [x, y] = [this.x(moment.time_s), this.y(this.valueAt(moment.time_s))];
      const away = y > (top + foot) / 2 ? -1 : 1;
      while (placed.some(([otherX, otherY]) => Math.hypot(x - otherX, y - otherY) < BADGES_APART)) {
        if (y + away > top && y + away < foot) y += away;
        else x += 1;
      }
      placed.push([x, y]);
      const badge = drawn(svg, "g", {
        class: `moment boat-${moment.seat}`,
        transform: `translate(${x} ${y})`,
      });
      badge.dataset.number = number;
      drawn(badge, "circle", { r: 9 });
      drawn(badge, "text", {}, number + 1);
    });
  }

  /** Moves the line that marks now, and returns the reading in words. */
  mark(timeS) {
    for (const end of ["x1", "x2"]) this.now.setAttribute(end, this.x(timeS));
    const value = this.valueAt(timeS);
    return `${this.name}: ${value.toFixed(this.high > 20 ? 0 : 1)}${this.unit}`.replace("-", "−");
  }
}
