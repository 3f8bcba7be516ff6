// Draws the particles on their chain, and their history as a space-time picture.
const HOP = 160;  // milliseconds that a hop is drawn to take
const SMALLEST_DISC = 3.5;  // pixels of radius. A smaller one would be a speck, so the particles are then bars.
export const ROWS = 240;

/** @param {string} name */
const colour = (name) => getComputedStyle(document.documentElement).getPropertyValue(`--${name}`).trim();

/** @param {HTMLCanvasElement} canvas */
const contextOf = (canvas) => /** @type {CanvasRenderingContext2D} */ (canvas.getContext("2d"));

/**
 * Returns a canvas's context, cleared, sharp, and in the page's own pixels.
 * @param {HTMLCanvasElement} canvas
 */
function prepared(canvas) {
  const { clientWidth: width, clientHeight: height } = canvas;
  const context = contextOf(canvas);
  const [across, down] = [width, height].map((size) => Math.round(size * devicePixelRatio));
  if (canvas.width !== across || canvas.height !== down) Object.assign(canvas, { width: across, height: down });
  context.setTransform(devicePixelRatio, 0, 0, devicePixelRatio, 0, 0);
  context.clearRect(0, 0, width, height);
  return { context, width, height };
}

export class Chain {
  /** @type {Map<number, {from: number, when: number}>} by place, where its particle came from and when */
  hops = new Map();
  /** @type {number | null} the site that the keys have chosen */
  cursor = null;

  /**
   * @param {HTMLCanvasElement} canvas
   * @param {string} ink the name of the particles' colour
   */
  constructor(canvas, ink) {
    this.canvas = canvas;
    this.ink = ink;
  }

  /** @param {number} L */
  layout(L) {
    const { clientWidth: width, clientHeight: height } = this.canvas;
    const wall = Math.min(0.8 * height, 0.08 * width);
    const pitch = (width - 2 * wall) / L;
    const at = (/** @type {number} */ x) => {
      if (x < 0) return wall / 2;
      return x < L ? wall + pitch * (x + 0.5) : width - wall / 2;
    };
    return { wall, pitch, at, radius: Math.min(0.42 * pitch, 0.3 * height) };
  }

  /**
   * @param {number} pixel
   * @param {number} L
   */
  siteAt(pixel, L) {
    const { wall, pitch } = this.layout(L);
    return Math.floor((pixel - wall) / pitch);
  }

  /**
   * @param {Uint8Array} sites
   * @param {number} now milliseconds
   */
  draw(sites, now) {
    const { context, width, height } = prepared(this.canvas);
    const L = sites.length;
    if (!L) return;
    const { wall, pitch, at, radius } = this.layout(L);
    const paint = (/** @type {number} */ x, /** @type {number} */ y) => {
      context.beginPath();
      if (radius > SMALLEST_DISC) context.arc(x, y, radius, 0, 2 * Math.PI);
      else context.rect(x - radius, y - 0.2 * height, 2 * radius, 0.4 * height);
      context.fill();
    };

    context.fillStyle = colour("rim");
    context.beginPath();
    for (const left of [0, width - 0.85 * wall]) context.roundRect(left, 0.12 * height, 0.85 * wall, 0.76 * height, 8);
    context.fill();
    context.fillStyle = colour("line");
    sites.forEach((_, x) => paint(at(x), height / 2));

    context.fillStyle = colour(this.ink);
    for (let x = -1; x <= L; x += 1) {
      const hop = this.hops.get(x);
      const done = hop ? Math.min((now - hop.when) / HOP, 1) : 1;
      const isSeen = sites[x] ?? done < 1;  // one that leaves for a reservoir is seen until it is there
      if (!isSeen) continue;
      const from = at(hop?.from ?? x);
      const lift = Math.sin(Math.PI * done) * Math.min(pitch / 2, 0.18 * height);
      paint(from + (at(x) - from) * done, height / 2 - lift);
    }
    if (this.cursor !== null) {
      context.strokeStyle = colour("accent");
      context.strokeRect(at(this.cursor) - pitch / 2, 2, pitch, height - 4);
    }
  }
}

export class SpaceTime {
  /** @type {Float64Array[]} the mean occupations in each short span of time */
  rows = [];
  small = document.createElement("canvas");

  /**
   * @param {HTMLCanvasElement} canvas
   * @param {string} ink the name of the particles' colour
   */
  constructor(canvas, ink) {
    this.canvas = canvas;
    this.ink = ink;
  }

  /** @param {Float64Array} density */
  add(density) {
    this.rows = [...this.rows.slice(1 - ROWS), density];
  }

  draw() {
    const { context, width, height } = prepared(this.canvas);
    context.fillStyle = colour("page");
    context.fillRect(0, 0, width, height);
    const L = this.rows[0]?.length;
    if (!L) return;
    const hex = colour(this.ink);
    const redGreenBlue = [1, 3, 5].map((at) => parseInt(hex.slice(at, at + 2), 16));
    const image = new ImageData(L, ROWS);
    this.rows.forEach((row, y) => row.forEach((density, x) => {
      const at = 4 * (y * L + x);
      image.data.set(redGreenBlue, at);
      image.data[at + 3] = 255 * density;
    }));
    Object.assign(this.small, { width: L, height: ROWS });
    contextOf(this.small).putImageData(image, 0, 0);
    context.imageSmoothingEnabled = false;
    context.drawImage(this.small, 0, 0, width, height);
  }
}
