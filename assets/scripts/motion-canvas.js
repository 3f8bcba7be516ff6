// Draws the particles on their chain, and their history as a space-time picture.
const HOP = 160;  // milliseconds that a hop is drawn to take
export const ROWS = 240;

const colour = (name) => getComputedStyle(document.documentElement).getPropertyValue(`--${name}`);

// Returns a canvas's context, cleared, sharp, and in the page's own pixels.
function prepared(canvas) {
  const { clientWidth: width, clientHeight: height } = canvas, context = canvas.getContext("2d");
  const [across, down] = [width, height].map((size) => Math.round(size * devicePixelRatio));
  if (canvas.width !== across || canvas.height !== down) Object.assign(canvas, { width: across, height: down });
  context.setTransform(devicePixelRatio, 0, 0, devicePixelRatio, 0, 0);
  context.clearRect(0, 0, width, height);
  return { context, width, height };
}

export class Chain {
  constructor(canvas) {
    Object.assign(this, { canvas, hops: new Map(), cursor: null });  // by place, where its particle came from and when
  }

  layout(L) {
    const { clientWidth: width, clientHeight: height } = this.canvas, wall = Math.min(0.8 * height, 0.08 * width);
    const pitch = (width - 2 * wall) / L;
    const at = (x) => (x < 0 ? wall / 2 : x >= L ? width - wall / 2 : wall + pitch * (x + 0.5));
    return { wall, pitch, at, radius: Math.min(0.42 * pitch, 0.3 * height) };
  }

  siteAt(pixel, L) {
    const { wall, pitch } = this.layout(L);
    return Math.floor((pixel - wall) / pitch);
  }

  draw(sites, now) {
    const { context, width, height } = prepared(this.canvas), L = sites.length, middle = height / 2;
    const { wall, pitch, at, radius } = this.layout(L);
    // On a long chain a disc would be a speck, so the particles are bars.
    const shape = (x, y) => (radius > 3.5 ? context.arc(x, y, radius, 0, 7) : context.rect(x - radius, y - 0.2 * height, 2 * radius, 0.4 * height));
    const paint = (x, y, style) => { context.beginPath(); shape(x, y); context.fillStyle = style; context.fill(); };
    const [empty, particle] = [colour("line"), colour("coordinate")];
    context.fillStyle = colour("rim");
    context.beginPath();
    for (const left of [0, width - 0.85 * wall]) context.roundRect(left, 0.12 * height, 0.85 * wall, 0.76 * height, 8);
    context.fill();
    sites.forEach((_, x) => paint(at(x), middle, empty));
    for (let x = -1; x <= L; x += 1) {
      const hop = this.hops.get(x), done = hop ? Math.min((now - hop.when) / HOP, 1) : 1;
      if (!(sites[x] ?? done < 1)) continue;
      const from = at(hop?.from ?? x), lift = Math.sin(Math.PI * done) * Math.min(pitch / 2, 0.18 * height);
      paint(from + (at(x) - from) * done, middle - lift, particle);
    }
    if (this.cursor !== null) {
      context.strokeStyle = colour("accent");
      context.strokeRect(at(this.cursor) - pitch / 2, 2, pitch, height - 4);
    }
  }
}

export class SpaceTime {
  constructor(canvas) {
    Object.assign(this, { canvas, rows: [], small: document.createElement("canvas") });
  }

  add(density) {
    this.rows = [...this.rows.slice(1 - ROWS), density];
  }

  draw() {
    const { context, width, height } = prepared(this.canvas), L = this.rows[0]?.length;
    context.fillStyle = colour("page");
    context.fillRect(0, 0, width, height);
    if (!L) return;
    const ink = colour("coordinate").trim().slice(1).match(/../g).map((pair) => parseInt(pair, 16));
    const image = new ImageData(L, ROWS);
    this.rows.forEach((row, y) => row.forEach((density, x) => {
      const at = 4 * (y * L + x);
      image.data.set(ink, at);
      image.data[at + 3] = 255 * density;
    }));
    Object.assign(this.small, { width: L, height: ROWS }).getContext("2d").putImageData(image, 0, 0);
    context.imageSmoothingEnabled = false;
    context.drawImage(this.small, 0, 0, width, height);
  }
}
