// The exclusion process in continuous time, exactly. Every move is tried at its own rate, and made if it is allowed.

// Returns a source of uniform numbers in (0, 1): a counter, scrambled by multiplications and shifts.
export function randomFrom(seed) {
  let [low, high] = [seed | 0, Math.imul(seed | 0, 0x9e3779b9)];
  const scramble = (x) => {
    x = Math.imul(x ^ (x >>> 16), 0x85ebca6b);
    x = Math.imul(x ^ (x >>> 13), 0xc2b2ae35);
    return x ^ (x >>> 16);
  };
  return () => {
    low = (low + 1) | 0;
    if (low === 0) high += 1;
    return ((scramble(scramble(low) + high) >>> 0) + 0.5) / 2 ** 32;
  };
}

// The address may name a seed, so that a run can be shown again.
export const seed = Number(new URLSearchParams(location.search).get("seed")) || Math.floor(Math.random() * 2 ** 31);

export class Process {
  // `model` has L, p, q, alpha, beta, gamma and delta. The places -1 and L are the reservoirs.
  constructor(model, sites, random) {
    Object.assign(this, { random, time: 0, flow: 0, onMove: null });
    this.sites = Uint8Array.from({ length: model.L }, (_, x) => sites[x] ?? 0);
    this.since = new Float64Array(model.L);  // when each site last changed
    this.filled = new Float64Array(model.L);  // for how long it had been occupied by then
    this.setRates(model);
  }

  // The waiting time has no memory, so drawing it anew changes nothing but the rates.
  setRates(model) {
    const { L, p, q, alpha, beta, gamma, delta } = this.model = model;
    this.doors = [[alpha, -1, 0], [gamma, 0, -1], [beta, L - 1, L], [delta, L, L - 1]];
    this.total = (L - 1) * (p + q) + alpha + beta + gamma + delta;
    this.next = this.time - Math.log(this.random()) / this.total;
  }

  set(x, value) {
    if (x < 0 || x >= this.sites.length) return;
    this.filled[x] += this.sites[x] * (this.time - this.since[x]);
    [this.sites[x], this.since[x]] = [value, this.time];
  }

  move(from, to) {
    if (this.sites[from] === 0 || this.sites[to] === 1) return false;  // a reservoir is neither empty nor full
    this.set(from, 0);
    this.set(to, 1);
    this.flow += to - from;
    this.onMove?.(from, to);
    return true;
  }

  // Goes to the time of the next try, and returns whether a particle moved.
  attempt() {
    const { L, p, q } = this.model;
    this.time = this.next;
    this.next -= Math.log(this.random()) / this.total;
    let pick = this.random() * this.total;
    if (pick < (L - 1) * p) return this.move(Math.floor(pick / p), Math.floor(pick / p) + 1);
    pick -= (L - 1) * p;
    if (pick < (L - 1) * q) return this.move(Math.floor(pick / q) + 1, Math.floor(pick / q));
    pick -= (L - 1) * q;
    for (const [rate, from, to] of this.doors) {
      if (pick < rate) return this.move(from, to);
      pick -= rate;
    }
    return false;
  }

  runUntil(time) {
    while (this.next <= time) this.attempt();
    this.time = time;
  }

  get stuck() {
    const allowed = (from, to) => this.sites[from] !== 0 && this.sites[to] !== 1;
    const hops = this.sites.some((_, x) => x > 0 && (allowed(x - 1, x) || (this.model.q > 0 && allowed(x, x - 1))));
    return !hops && !this.doors.some(([rate, from, to]) => rate > 0 && allowed(from, to));
  }

  // Everything that has been counted so far. `between` turns two of these into averages.
  tally() {
    const filled = this.filled.map((before, x) => before + this.sites[x] * (this.time - this.since[x]));
    return { time: this.time, flow: this.flow, filled };
  }
}

// Returns the mean density of each site, and the mean current through the L + 1 bonds.
export function between(first, last) {
  const span = last.time - first.time;
  return {
    density: last.filled.map((filled, x) => (filled - first.filled[x]) / span),
    current: (last.flow - first.flow) / span / (last.filled.length + 1),
  };
}
