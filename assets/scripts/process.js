// The exclusion process in continuous time, exactly. The places -1 and L are the reservoirs.

/** @typedef {{L: number, p: number, q: number, alpha: number, beta: number, gamma: number, delta: number}} Rates */
/** @typedef {{rate: number, from: number, to: number}} Move */
/** @typedef {{time: number, flow: number, filled: Float64Array}} Tally */

/** @param {number} x */
function scramble(x) {
  x = Math.imul(x ^ (x >>> 16), 0x85ebca6b);
  x = Math.imul(x ^ (x >>> 13), 0xc2b2ae35);
  return x ^ (x >>> 16);
}

/**
 * Returns a source of uniform numbers in (0, 1): a counter, scrambled by multiplications and shifts.
 * @param {number} seed
 */
export function randomFrom(seed) {
  let low = seed | 0;
  let high = Math.imul(seed | 0, 0x9e3779b9);
  return () => {
    low = (low + 1) | 0;
    if (low === 0) high += 1;
    return ((scramble(scramble(low) + high) >>> 0) + 0.5) / 2 ** 32;
  };
}

// The address may name a seed, so that a run can be shown again.
export const seed = Number(new URLSearchParams(location.search).get("seed")) || Math.floor(Math.random() * 2 ** 31);

/**
 * Returns every move that has a rate: those at the doors, and then the hops.
 * @param {Rates} rates
 * @returns {Move[]}
 */
export function movesOf({ L, p, q, alpha, beta, gamma, delta }) {
  const moves = [
    { rate: alpha, from: -1, to: 0 },
    { rate: gamma, from: 0, to: -1 },
    { rate: beta, from: L - 1, to: L },
    { rate: delta, from: L, to: L - 1 },
  ];
  for (let x = 1; x < L; x += 1) moves.push({ rate: p, from: x - 1, to: x }, { rate: q, from: x, to: x - 1 });
  return moves.filter(({ rate }) => rate > 0);
}

// Particles on a chain, and what has been counted of them. A kind of process adds the rule for the next move.
export class Particles {
  time = 0;
  next = Infinity;  // the time of the next try
  flow = 0;  // steps to the right, less those to the left
  /** @type {Move[]} */
  moves = [];
  /** @type {((from: number, to: number) => void) | null} */
  onMove = null;

  /**
   * @param {number} L
   * @param {ArrayLike<number>} sites those that it lacks are empty
   * @param {() => number} random
   */
  constructor(L, sites, random) {
    this.random = random;
    this.sites = Uint8Array.from({ length: L }, (_, x) => sites[x] ?? 0);
    this.since = new Float64Array(L);  // when each site last changed
    this.filled = new Float64Array(L);  // for how long it had been occupied by then
  }

  // Draws the time of the next try. The waiting time has no memory, so that may be done anew at any moment.
  schedule() {}

  // Makes the try that is due now.
  attempt() {}

  /**
   * @param {number} x
   * @param {number} value
   */
  set(x, value) {
    if (x < 0 || x >= this.sites.length) return;
    this.filled[x] += this.sites[x] * (this.time - this.since[x]);
    this.sites[x] = value;
    this.since[x] = this.time;
  }

  /** @param {number} x */
  toggle(x) {
    this.set(x, 1 - this.sites[x]);
    this.schedule();
  }

  /**
   * A reservoir is neither empty nor full.
   * @param {number} from
   * @param {number} to
   */
  allows(from, to) {
    return this.sites[from] !== 0 && this.sites[to] !== 1;
  }

  /**
   * @param {number} from
   * @param {number} to
   */
  move(from, to) {
    if (!this.allows(from, to)) return;
    this.set(from, 0);
    this.set(to, 1);
    this.flow += to - from;
    this.onMove?.(from, to);
  }

  /**
   * Makes the move into whose rate a number falls, when the rates are laid end to end.
   * @param {Move[]} moves
   * @param {number} pick
   */
  moveOneOf(moves, pick) {
    for (const { rate, from, to } of moves) {
      if (pick < rate) return this.move(from, to);
      pick -= rate;
    }
  }

  /** @param {number} time */
  runUntil(time) {
    while (this.next <= time) {
      this.time = this.next;
      this.attempt();
      this.schedule();
    }
    this.time = time;
  }

  get stuck() {
    return !this.moves.some(({ from, to }) => this.allows(from, to));
  }

  /**
   * Everything that has been counted so far. `between` turns two of these into averages.
   * @returns {Tally}
   */
  tally() {
    const filled = this.filled.map((before, x) => before + this.sites[x] * (this.time - this.since[x]));
    return { time: this.time, flow: this.flow, filled };
  }
}

// Every move is tried at its own rate, and made if it is allowed. A try then costs the same on any length of chain.
export class Process extends Particles {
  total = 0;

  /**
   * @param {Rates} model
   * @param {ArrayLike<number>} sites
   * @param {() => number} random
   */
  constructor(model, sites, random) {
    super(model.L, sites, random);
    this.model = model;
    this.setRates(model);
  }

  /** @param {Rates} model */
  setRates(model) {
    this.model = model;
    this.moves = movesOf(model);
    this.total = this.moves.reduce((sum, { rate }) => sum + rate, 0);
    this.schedule();
  }

  schedule() {
    this.next = this.time - Math.log(this.random()) / this.total;
  }

  attempt() {
    const { L, p, q } = this.model;
    let pick = this.random() * this.total;
    if (pick < (L - 1) * p) return this.move(Math.floor(pick / p), Math.floor(pick / p) + 1);
    pick -= (L - 1) * p;
    if (pick < (L - 1) * q) return this.move(Math.floor(pick / q) + 1, Math.floor(pick / q));
    this.moveOneOf(this.moves, pick - (L - 1) * q);  // what is left falls among the doors, which come first
  }
}

/**
 * Returns the mean density of each site, and the mean current through the L + 1 bonds.
 * @param {Tally} first
 * @param {Tally} last
 */
export function between(first, last) {
  const span = last.time - first.time;
  return {
    density: last.filled.map((filled, x) => (filled - first.filled[x]) / span),
    current: (last.flow - first.flow) / span / (last.filled.length + 1),
  };
}
