// One running process on the page: its chain, its space-time picture, and its mean density and current.
import { Chain, SpaceTime } from "motion-canvas";
import { fillSource } from "plots";
import { between } from "process";

const MARK_GROWTH = 1.08;  // the current is plotted at times that grow by this factor
const FORGOTTEN = 0.2;  // the averages leave out this first share of the time, which still remembers the start
/** @type {Record<string, number>} */
const KEY_STEPS = { ArrowRight: 1, ArrowLeft: -1, Enter: 0, " ": 0 };

/** @typedef {import("process").Particles} Particles */

/** @param {string} id */
const canvasIn = (id) => /** @type {HTMLCanvasElement} */ (document.querySelector(`#${id} canvas`));

/** @template {Particles} Kind */
export class History {
  /** @type {Kind | null} */
  process = null;
  /** @type {import("process").Tally[]} since the rates last changed */
  marks = [];
  /** @type {import("process").Tally | null} where the space-time picture's next row begins */
  row = null;
  /** @type {{x: number[], y: number[]}} */
  currents = { x: [], y: [] };

  /**
   * @param {string} prefix of its canvases' ids
   * @param {string} layer its name in the plots
   * @param {string} ink the name of its colour
   */
  constructor(prefix, layer, ink) {
    this.layer = layer;
    this.chain = new Chain(canvasIn(`${prefix}particles`), ink);
    this.spaceTime = new SpaceTime(canvasIn(`${prefix}space_time`), ink);
    this.listen();
  }

  listen() {
    const { chain } = this;
    chain.canvas.addEventListener("click", (event) => this.toggle(chain.siteAt(event.offsetX, this.sites.length)));
    chain.canvas.addEventListener("blur", () => { chain.cursor = null; });
    chain.canvas.addEventListener("keydown", (event) => {
      const way = KEY_STEPS[event.key];
      if (way === undefined) return;
      event.preventDefault();
      const wanted = chain.cursor === null ? 0 : chain.cursor + way;
      chain.cursor = Math.min(Math.max(wanted, 0), this.sites.length - 1);
      if (!way) this.toggle(chain.cursor);
    });
  }

  get sites() {
    return this.process?.sites ?? new Uint8Array();
  }

  // The time for which the averages have been taken.
  get age() {
    return this.process ? this.process.time - this.marks[0].time : 0;
  }

  /** @param {number} x */
  toggle(x) {
    if (x >= 0 && x < this.sites.length) this.process?.toggle(x);
  }

  /** @param {Kind | null} process */
  begin(process) {
    this.process = process;
    this.clearPicture();
    this.measureAnew();
  }

  clearPicture() {
    this.spaceTime.rows = [];
    this.row = this.process?.tally() ?? null;
  }

  measureAnew() {
    this.marks = this.process ? [this.process.tally()] : [];
    this.currents = { x: [], y: [] };
  }

  averages() {
    if (!this.process || !this.age) return null;
    const start = this.marks[0].time + FORGOTTEN * this.age;
    const earlier = this.marks.filter((mark) => mark.time <= start);
    return between(earlier[earlier.length - 1], this.process.tally());
  }

  /**
   * Runs on, and takes the rows and the marks that fall due on the way.
   * @param {number} span
   * @param {number} rowSpan the time that one row of the space-time picture stands for
   */
  advance(span, rowSpan) {
    const { process } = this;
    if (!process || !this.row) return;
    const end = process.time + span;
    for (;;) {
      const markDue = this.marks[0].time + MARK_GROWTH ** (this.marks.length - 1);
      const due = Math.min(this.row.time + rowSpan, markDue);
      if (due > end) break;
      process.runUntil(due);
      const now = process.tally();
      if (due === markDue) {
        this.currents.x.push(this.age);
        this.currents.y.push(this.averages()?.current ?? 0);
        this.marks.push(now);
      } else {
        this.spaceTime.add(between(this.row, now).density);
        this.row = now;
      }
    }
    process.runUntil(end);
  }

  /** @param {number} now milliseconds */
  draw(now) {
    this.chain.draw(this.sites, now);
    this.spaceTime.draw();
  }

  plot() {
    const measured = this.averages();
    const density = Array.from(measured?.density ?? []);
    fillSource(`settling_profile.${this.layer}`, { x: density.map((_, x) => x + 1), y: density });
    fillSource(`settling_current.${this.layer}`, { x: [...this.currents.x], y: [...this.currents.y] });
    const current = /** @type {HTMLElement} */ (document.getElementById(`${this.layer}_current`));
    current.textContent = measured ? measured.current.toFixed(4).replace("-", "−") : "none";
  }
}
