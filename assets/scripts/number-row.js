// A label, a slider and a typed box. The server sets value, text, min, max, disabled and hidden. With `marks` ({n: value})
// the slider `follows` the others, stands at the mark `n`, and hops from mark to mark.
import { drag, endDrag, isAnswered, isSettled, send } from "connection";

export class NumberRow {
  constructor(row) {
    this.row = row;
    [this.range, this.box, this.marks, this.problem] =
      ["[type=range]", "[type=text]", ".marks", ".problem"].map((query) => row.querySelector(query));
    this.state = { min: this.range.min, max: this.range.max, step: this.range.step };
    this.held = this.editing = false;
    this.hopped = null;
    this.typed = 0;  // the number of the message with the box's last text
    this.listen();
  }

  listen() {
    const { range, box } = this;
    range.addEventListener("input", () => this.slide());
    range.addEventListener("keydown", (event) => this.step(event));
    range.addEventListener("pointerdown", () => { this.held = true; });
    for (const end of ["pointerup", "pointercancel", "blur"]) {
      range.addEventListener(end, () => { this.held = false; endDrag(); this.draw(); });
    }
    box.addEventListener("input", () => { this.editing = true; });
    box.addEventListener("blur", () => { this.editing = false; });
    box.addEventListener("change", () => {
      this.editing = false;
      this.typed = send("type", this.row.id, box.value);
      this.refuse("");
    });
  }

  get stops() {
    return Object.entries(this.state.marks ?? {}).sort((a, b) => a[1] - b[1]);
  }

  share(value) {
    return Math.min(Math.max((value - this.range.min) / (this.range.max - this.range.min), 0), 1);
  }

  moved(...message) {
    this.range.ariaValueText = null;
    this.row.style.setProperty("--at", this.share(this.range.valueAsNumber));
    this.refuse("");
    if (message.length) drag(this.row.id, ...message);
  }

  slide() {
    const value = this.range.valueAsNumber, stops = this.stops;
    if (!stops.length) return this.moved("move", `${this.row.id}=${value}`);
    this.hop(stops.reduce((a, b) => (Math.abs(b[1] - value) < Math.abs(a[1] - value) ? b : a)));
  }

  step(event) {
    const way = { ArrowRight: 1, ArrowUp: 1, ArrowLeft: -1, ArrowDown: -1 }[event.key], stops = this.stops;
    if (!way || !stops.length) return;
    event.preventDefault();
    const next = stops[stops.findIndex(([n]) => n === (this.hopped ?? String(this.state.n))) + way];
    if (next) this.hop(next);
  }

  hop([n, value]) {
    this.range.value = value;
    this.moved(...(n === this.hopped ? [] : ["hop", this.row.id, n, value]));
    this.hopped = n;
  }

  refuse(reason) {
    this.problem.textContent = reason;
    this.box.ariaInvalid = String(!!reason);
  }

  show(changes) {
    if ("text" in changes) this.refuse("");
    Object.assign(this.state, changes);
    this.outdated = true;
  }

  draw() {
    const { state, range, box } = this;
    if (!("value" in state)) return;
    this.row.hidden = state.hidden;
    if (!this.editing && !this.problem.textContent && isAnswered(this.typed)) box.value = state.text;
    // An answer to an earlier position must not pull the handle out of the visitor's hand.
    if (range === document.activeElement && (this.held || !isSettled())) return;
    if (!this.outdated && range.ariaValueText) return;
    this.outdated = false;
    this.row.classList.toggle("follows", state.follows);
    range.disabled = box.disabled = state.disabled;
    Object.assign(range, { min: state.min, max: state.max, step: state.marks ? "any" : state.step });
    range.value = state.value;
    range.ariaValueText = state.text;
    this.hopped = null;
    this.row.style.setProperty("--at", this.share(range.valueAsNumber));
    this.marks.replaceChildren(...this.stops.filter(([, value]) => value >= state.min && value <= state.max).map(([, value]) => {
      const mark = document.createElement("i");
      mark.style.setProperty("--at", this.share(value));
      return mark;
    }));
  }
}
