// Applies the server's changes to the page's elements, which it names by id.
import * as address from "address";
import { setDriven, setPace, setProcess } from "motion";
import { NumberRow } from "number-row";
import { showRuns } from "runs";

export const rows = new Map([...document.querySelectorAll(".number")].map((row) => [row.id, new NumberRow(row)]));

const tabButtons = document.querySelectorAll("[data-setting=tab] button");
const BUSY_DELAY = 300;  // a quick step shows no progress bar, whose animation would only slow it down
let busySoon = null;
const DIM_DELAY = 250;  // a transition that only waited so long would still have the plot painted twice
const dimSoon = new WeakMap();
const chosen = new Map();  // by menu or switch, what the server last set it to

// Formulas are drawn by the MathJax that Bokeh ships. One that the element already shows is kept.
function setHtml(element, html) {
  const drawn = new Map([...element.querySelectorAll("[data-tex]")].map((formula) => [formula.dataset.tex, formula.firstChild]));
  element.innerHTML = html;
  for (const formula of element.querySelectorAll("[data-tex]")) {
    const tex = formula.dataset.tex, { tex2svg } = Bokeh.require("models/text/mathjax/index");
    formula.prepend(drawn.get(tex)?.cloneNode(true) ?? tex2svg(tex, { display: formula.matches(".set-off") }).querySelector("svg"));
    formula.firstChild.ariaLabel = tex;
    for (const link of formula.querySelectorAll("a")) link.removeAttribute("href");  // TeX's \href takes any address
  }
}

const PROPERTIES = {
  html: setHtml,
  text(element, text) { element.textContent = text; },
  hidden(element, hidden) { element.hidden = hidden; },
  checked(element, checked) { element.checked = checked; },
  pressed(element, pressed) { element.ariaPressed = String(pressed); },
  options(element, options) {
    const value = element.value;
    element.replaceChildren(...options.map(([key, label]) => new Option(label, key)));
    element.value = value;
  },
  value(element, value) {
    element.value = value;
    for (const button of element.querySelectorAll("button")) button.ariaPressed = String(button.value === value);
  },
  disabled(element, disabled) {
    // A button that is really disabled would drop the focus.
    if (element.matches("select")) element.disabled = disabled;
    else for (const button of element.matches("button") ? [element] : element.children) button.ariaDisabled = String(disabled);
  },
  // of a plot's box
  stale(element, stale) {
    element.dataset.stale = stale;
    clearTimeout(dimSoon.get(element));
    if (stale) dimSoon.set(element, setTimeout(() => { element.dataset.dimmed = ""; }, DIM_DELAY));
    else delete element.dataset.dimmed;
  },
  // of the simulations
  process: (_, model) => setProcess(model),
  driven: (_, model) => setDriven(model),
  pace: (_, pace) => setPace(pace),
  runs: (_, task) => showRuns(task),
  // of the busy indicator
  state(element, state) {
    element.dataset.state = state;
    if (state === "idle") {
      clearTimeout(busySoon);
      busySoon = null;
      delete element.dataset.shown;
    } else {
      busySoon ??= setTimeout(() => { element.dataset.shown = ""; }, BUSY_DELAY);
    }
  },
  label(element, label) { element.querySelector("span").textContent = label; },
  progress(element, done) {
    const bar = element.querySelector("progress");
    if (done) bar.value = done; else bar.removeAttribute("value");
  },
  // of the whole page
  query: (_, query) => address.show(query),
  data(element, values) { Object.assign(element.dataset, values); },
  focus(_, plots) {
    for (const card of document.querySelectorAll(".grid > .card")) card.classList.toggle("focused", plots.some((id) => card.querySelector(`#${id}`)));
    document.querySelector("#lesson_all").hidden = !plots.length;
  },
  later(element, topics) { element.dataset.later = topics.join(" "); },
  tabs(_, tabs) {
    for (const button of tabButtons) button.hidden = !tabs.includes(button.value);
  },
  tab(element, tab) {
    element.dataset.tab = tab;
    for (const button of tabButtons) button.ariaCurrent = (button.dataset.tabs ?? button.value).split(" ").includes(tab) ? "page" : null;
    for (const panel of document.querySelectorAll("[data-panel]")) panel.hidden = panel.dataset.panel !== tab;
  },
};

export function change(id, properties) {
  if (rows.has(id)) return rows.get(id).show(properties);
  for (const [name, value] of Object.entries(properties)) {
    PROPERTIES[name](document.getElementById(id), value);
    if (name === "value" || name === "checked") chosen.set(id, { [name]: value });
  }
}

export const showAgain = (id) => change(id, chosen.get(id) ?? {});

// If a change takes the focused element away, the focus goes to its successor, the lesson or the open tab.
export function keepingFocus(update) {
  const before = document.activeElement, visible = (element) => element?.getClientRects().length;
  update();
  if (before === document.body || visible(before)) return;
  const heirs = [document.getElementById(before.id), ...["#lesson_next", "nav [aria-current]"].map((query) => document.querySelector(query))];
  heirs.find(visible)?.focus({ preventScroll: true });
}
