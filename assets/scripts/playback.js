// Brings Bokeh's plots to a recorded state, by the patch that a server would have sent.

/**
 * @typedef {{colours: unknown[]} | {pixels: number, unit: string, whole: boolean}} Variant how a property follows the page
 * @typedef {{id: string, name: string, attributes: Record<string, unknown>, variants: Record<string, Variant>}} Entry
 * @typedef {{dark: boolean, scale: number, touch: boolean}} Look
 */

const REACH = 20;  // pixels, within which a click hits a mark
const LARGEST_SCALE = 4;

/** @type {any} Bokeh's document */
let plots;
/** @type {Map<string, Record<string, string>>} by model, each attribute as it was last set, as JSON */
const shown = new Map();
/** @type {Map<string, any>} by its box, each plot */
const roots = new Map();

export async function openDocument() {
  const { Bokeh } = /** @type {any} */ (window);
  plots = new (Bokeh.require("document").Document)();
  await Bokeh.embed.add_document_standalone(plots, document.body);
}

/**
 * @param {Variant} variant
 * @param {Look} look
 */
function valueOf(variant, { dark, scale }) {
  if ("colours" in variant) return variant.colours[Number(dark)];
  const pixels = variant.pixels * Math.min(Math.max(scale, 1), LARGEST_SCALE);
  if (variant.unit) return `${pixels.toFixed(1)}${variant.unit}`;
  return variant.whole ? Math.round(pixels) : pixels;
}

/**
 * Returns a model's attributes on a page of this look, each as JSON.
 * @param {Entry} entry
 * @param {Look} look
 */
function attributesOf({ name, attributes, variants }, look) {
  const all = { ...attributes };
  for (const [key, variant] of Object.entries(variants)) all[key] = valueOf(variant, look);
  if (name === "Toolbar" && look.touch) Object.assign(all, { active_drag: null, active_scroll: null });
  return Object.fromEntries(Object.entries(all).map(([key, value]) => [key, JSON.stringify(value)]));
}

/**
 * Returns the events that change the models which Bokeh has. Those that it lacks are spelled out where first named.
 * @param {Entry[]} entries a plot, and then its parts
 * @param {Look} look
 */
function eventsFor(entries, look) {
  const isKnown = (/** @type {Entry} */ { id }) => plots.get_model_by_id(id) !== null;
  const unknown = new Map(entries.filter((entry) => !isKnown(entry)).map((entry) => [entry.id, entry]));

  /** @type {(json: string) => unknown} */
  const spelledOut = (json) => JSON.parse(json, (_, value) => {
    const entry = unknown.get(value?.id);
    if (!entry) return value;
    unknown.delete(entry.id);
    const attributes = attributesOf(entry, look);
    shown.set(entry.id, attributes);
    const values = Object.entries(attributes).map(([key, each]) => [key, spelledOut(each)]);
    return { type: "object", name: entry.name, id: entry.id, attributes: Object.fromEntries(values) };
  });

  const events = [];
  for (const entry of entries.filter(isKnown)) {
    const before = shown.get(entry.id) ?? {};
    const now = attributesOf(entry, look);
    const model = plots.get_model_by_id(entry.id);
    shown.set(entry.id, now);
    for (const attr of Object.keys(before).filter((key) => !(key in now))) {
      model.setv({ [attr]: model.properties[attr].default_value(model) }, { sync: false });
    }
    for (const attr of Object.keys(now).filter((key) => now[key] !== before[key])) {
      events.push({ kind: "ModelChanged", model: { id: entry.id }, attr, new: spelledOut(now[attr]) });
    }
  }
  const { id } = entries[0];
  if (!plots.roots().some((/** @type {Entry} */ root) => root.id === id)) {
    events.push({ kind: "RootAdded", model: spelledOut(JSON.stringify({ id })) });
  }
  return events;
}

/**
 * Returns the state whose mark is under a click, if there is one.
 * @param {any} plot
 * @param {{x: number, y: number}} click
 */
function stateAt(plot, { x, y }) {
  const across = plot.inner_width / (plot.x_range.end - plot.x_range.start);
  const up = plot.inner_height / (plot.y_range.end - plot.y_range.start);
  let nearest = { distance: REACH, state: 0 };
  for (const { data_source: { data } } of plot.renderers) {
    for (let k = 0; k < (data.state?.length ?? 0); k += 1) {
      const distance = Math.hypot((data.x[k] - x) * across, (data.y[k] - y) * up);
      if (distance < nearest.distance) nearest = { distance, state: data.state[k] };
    }
  }
  return nearest.state;
}

/**
 * @param {Record<string, Entry[] | undefined>} wanted by box, a plot and its parts
 * @param {Look} look
 * @param {(state: number) => void} onState is told of a click on a state's mark
 */
export function showPlots(wanted, look, onState) {
  for (const [box, entries] of Object.entries(wanted)) {
    const old = roots.get(box);
    if (old && old.id !== entries?.[0].id) {
      plots.remove_root(old);
      roots.delete(box);
    }
    if (!entries) continue;
    plots.apply_json_patch({ events: eventsFor(entries, look) });
    const plot = plots.get_model_by_id(entries[0].id);
    if (!roots.has(box)) {
      plot.on_event("tap", (/** @type {any} */ click) => stateAt(plot, click) && onState(stateAt(plot, click)));
    }
    roots.set(box, plot);
  }
}
