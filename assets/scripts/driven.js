// The driven process, whose typical histories are those that s favours.
// It goes from C to C′ at the rate W(s)[C′, C]·l(C′)/l(C), where l is the leading state's left vector.
import { Particles, movesOf } from "process";

/** @typedef {import("process").Rates & {s: number, logLeft: number[]}} DrivenRates ln l has site 1 as its highest bit */

export class Driven extends Particles {
  /** @type {import("process").Move[]} the moves that are allowed now, at their driven rates */
  open = [];
  total = 0;

  /**
   * @param {DrivenRates} model
   * @param {ArrayLike<number>} sites
   * @param {() => number} random
   */
  constructor(model, sites, random) {
    super(model.L, sites, random);
    this.model = model;
    this.setRates(model);
  }

  /** @param {DrivenRates} model */
  setRates(model) {
    this.model = model;
    this.moves = movesOf({ ...model, alpha: model.alpha * Math.exp(model.s), gamma: model.gamma * Math.exp(-model.s) });
    this.schedule();
  }

  schedule() {
    const { L, logLeft } = this.model;
    const bit = (/** @type {number} */ x) => (x < 0 || x >= L ? 0 : 1 << (L - 1 - x));
    const now = this.sites.reduce((index, site) => 2 * index + site, 0);
    this.open = [];
    this.total = 0;
    for (const { rate, from, to } of this.moves) {
      if (!this.allows(from, to)) continue;
      const driven = rate * Math.exp(logLeft[now - bit(from) + bit(to)] - logLeft[now]);
      this.open.push({ rate: driven, from, to });
      this.total += driven;
    }
    this.next = this.time - Math.log(this.random()) / this.total;
  }

  attempt() {
    this.moveOneOf(this.open, this.random() * this.total);
  }
}
