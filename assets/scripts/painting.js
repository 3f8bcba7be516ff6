// Short cuts through Bokeh's painting, which change no picture. Where a later Bokeh has moved on, each says so.

/**
 * @typedef {{ is_Scalar: () => boolean, get: (index: number) => any }} Column
 * @typedef {object} Markers Bokeh's view of a layer of markers
 * @property {Float32Array} sx
 * @property {Float32Array} sy
 * @property {Column} size
 * @property {Column} angle
 * @property {Column} marker
 * @property {any} visuals
 *
 * @typedef {(context: CanvasRenderingContext2D, x: number, y: number, radius: number) => void} Shape
 */

const TRIANGLE_HEIGHT = Math.sqrt(3);  // over its radius, which is half its base
const FEWEST_IN_A_CLOUD = 50;

/** @type {Record<string, Shape>} */
const SHAPES = {
  circle: (context, x, y, radius) => context.arc(x, y, radius, 0, 2 * Math.PI),
  square: (context, x, y, radius) => context.rect(x - radius, y - radius, 2 * radius, 2 * radius),
  triangle(context, x, y, radius) {
    const height = TRIANGLE_HEIGHT * radius;
    const base = y + height / 3;
    context.moveTo(x - radius, base);
    context.lineTo(x + radius, base);
    context.lineTo(x, base - height);
    context.closePath();
  },
};

/**
 * Puts a quicker method in the place of one of Bokeh's.
 * @param {string} module
 * @param {string} type
 * @param {string} method
 * @param {(plain: Function) => Function} quicker is given Bokeh's own
 */
function replaceMethod(module, type, method, quicker) {
  try {
    const { prototype } = /** @type {any} */ (window).Bokeh.require(module)[type];
    if (!prototype[method]) throw new TypeError("There is no such method.");
    prototype[method] = quicker(prototype[method]);
  } catch (error) {
    console.warn(`Painting will be slower, since Bokeh's ${type}.${method} has changed.`, error);
  }
}

/**
 * Returns whether all of a layer's markers have one look, with one of the shapes above.
 * @param {Markers} markers
 */
function areAlike({ size, angle, marker, visuals: { fill, line, hatch } }) {
  const looks = [fill.fill_color, fill.fill_alpha, line.line_color, line.line_alpha, line.line_width, line.line_dash];
  const isUniform = [size, angle, marker, ...looks].every((column) => column.is_Scalar());
  return isUniform && marker.get(0) in SHAPES && !angle.get(0) && !hatch.doit;
}

/**
 * Paints markers that are all alike. Bokeh would set the colour and move the canvas again for each.
 * @param {Markers} markers
 * @param {CanvasRenderingContext2D} context
 * @param {number[]} indices
 */
function paintCloud({ sx, sy, size, marker, visuals: { fill, line } }, context, indices) {
  const shape = SHAPES[marker.get(0)];
  const radius = size.get(0) / 2;
  const isFilled = fill.v_doit(0);
  const isOutlined = line.v_doit(0);
  if (isFilled) fill.set_vectorize(context, 0);
  if (isOutlined) line.set_vectorize(context, 0);
  for (const index of indices) {
    if (!Number.isFinite(sx[index] + sy[index])) continue;
    context.beginPath();
    shape(context, sx[index], sy[index], radius);
    if (isFilled) context.fill();
    if (isOutlined) context.stroke();
  }
}

export function paintThriftily() {
  // Each colour and font is looked for in a CSS variable, which makes the browser work out all styles. There are none.
  replaceMethod("core/visuals/visual", "VisualProperties", "_get_css_value", () => () => "");
  // Each part of a plot writes its place into a style sheet at every paint, though it has seldom moved.
  replaceMethod("core/dom", "InlineStyleSheet", "_update", (plain) =>
    /** @this {{ css: string }} */
    function (/** @type {string} */ css) {
      if (css !== this.css) plain.call(this, css);
    });
  replaceMethod("models/glyphs/scatter", "ScatterView", "_paint", (plain) =>
    /**
     * @this {Markers}
     * @param {CanvasRenderingContext2D} context
     * @param {number[]} indices
     * @param {Partial<Markers>} [data]
     */
    function (context, indices, data) {
      const markers = { ...this, ...data };
      if (indices.length >= FEWEST_IN_A_CLOUD && areAlike(markers)) paintCloud(markers, context, indices);
      else plain.call(this, context, indices, data);
    });
}
