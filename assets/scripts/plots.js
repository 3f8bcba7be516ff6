// Puts the plots in their boxes, and does what the buttons at their corners ask: undo the zoom, fill the screen.
const isFigure = (view) => view.model.type === "Figure";
const within = (node, card) => node && (node === card || within(node.parentNode ?? node.host, card));
const viewsIn = (card) => [...Bokeh.index.query((view) => isFigure(view) && within(view.el, card))];

// Bokeh appends a new plot to the body. A Panel layout in each box would triple the cost of serving the page.
export function boxNewPlots() {
  new MutationObserver(() => {
    for (const view of window.Bokeh?.documents[0]?.views_manager ?? []) {
      if (isFigure(view) && view.el.parentNode === document.body) document.getElementById(view.model.name).append(view.el);
    }
  }).observe(document.body, { childList: true });
}

const sourceOf = (name) => window.Bokeh?.documents[0]?.get_model_by_name(name);

export function sourceData(name) {
  const data = sourceOf(name)?.data;
  return data && { x: Array.from(data.x), y: Array.from(data.y) };
}

// Fills a layer that the browser measures. Returns whether its plot has arrived.
export function fillSource(name, data) {
  const source = sourceOf(name);
  if (source && JSON.stringify(data) !== JSON.stringify(source.data)) source.setv({ data }, { sync: false });
  return Boolean(source);
}

export function undoZoom(card = document.body) {
  for (const view of viewsIn(card)) view.reset();
}

export function enlarge(card, enlarged) {
  card.classList.toggle("enlarged", enlarged);
  card.querySelector("[data-action=enlarge]").ariaPressed = String(enlarged);
  document.body.classList.toggle("has-enlarged", enlarged);
  document.body.classList.remove("with-sliders");
  // On a touch screen a swipe scrolls the page, so only a plot that fills the screen pans and pinches.
  if (!matchMedia("(pointer: coarse)").matches) return;
  for (const view of viewsIn(card)) {
    for (const tool of view.model.toolbar.tools) {
      if (["PanTool", "WheelZoomTool"].includes(tool.type)) tool.active = enlarged;
    }
  }
}

export function saveFile(name, blob) {
  const link = Object.assign(document.createElement("a"), { href: URL.createObjectURL(blob), download: name });
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 10000);
}
