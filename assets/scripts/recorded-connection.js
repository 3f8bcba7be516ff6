// Stands in for connection.js in a file: it answers the page's commands from a recording, as the server once did.
// dashboard/web/recording.py describes pictures, series and scenes.
import { openDocument, showPlots } from "playback";

/**
 * @typedef {Record<string, Record<string, unknown>>} Elements
 * @typedef {{elements: number[], plots: Record<string, number[] | null>}} Picture
 * @typedef {{sliders: Record<string, number[]>, start: number[], pictures: Record<string, Picture>}} Series
 * @typedef {{series: number, elements: Elements, onward: Record<string, string>}} Scene
 * @typedef {import("connection").Message} Message
 */

/** @type {any[]} elements' properties and Bokeh's models, which pictures name by index */
let entries = [];
/** @type {{series: Series[], scenes: Record<string, Scene>}} */
let recording;
/** @type {Scene} */
let scene;
/** @type {number[]} for each of the scene's sliders, the index of its position */
let place = [];
let look = { dark: false, scale: 1, touch: false };
/** @type {(message: object) => void} */
let deliver;
/** @type {Map<string, string>} by element and property, what the page was last told, as JSON */
const told = new Map();

const series = () => recording.series[scene.series];
const sliderOf = (/** @type {string} */ name) => Object.keys(series().sliders).indexOf(name);
const sceneAfter = (/** @type {string} */ command) => recording.scenes[scene.onward[command] ?? command];

async function unpack() {
  const text = atob(document.getElementById("recording")?.textContent ?? "");
  const bytes = new Uint8Array(text.length).map((_, k) => text.charCodeAt(k));
  return new Response(new Blob([bytes]).stream().pipeThrough(new DecompressionStream("gzip"))).json();
}

/**
 * Returns those properties that the page does not have yet.
 * @param {Elements} elements
 */
function newsIn(elements) {
  /** @type {Elements} */
  const news = {};
  for (const [id, properties] of Object.entries(elements)) {
    for (const [name, value] of Object.entries(properties)) {
      const json = JSON.stringify(value);
      if (told.get(`${id} ${name}`) !== json) (news[id] ??= {})[name] = value;
      told.set(`${id} ${name}`, json);
    }
  }
  return news;
}

/** @param {HTMLButtonElement} button */
function isRecorded(button) {
  const { move, command = "" } = button.dataset;
  const setting = /** @type {HTMLElement | null} */ (button.closest("[data-setting]"))?.dataset.setting;
  if (move) return move === "prove=1" && sliderOf("prove") >= 0;  // any other value need not be a recorded one
  if (setting) return setting === "speed" || Boolean(sceneAfter(`move ${setting}=${button.value}`));
  if (command.startsWith("step ")) return sliderOf("state") >= 0;
  return Boolean(sceneAfter(command));
}

function fixOtherControls() {
  for (const button of document.querySelectorAll("button")) {
    const isForTheServer = button.matches("[data-move], [data-command], [data-setting] *");
    const isAtTheStart = button.id === "lesson_back" && told.get("lesson_back disabled") === "true";
    if (isForTheServer) button.ariaDisabled = String(isAtTheStart || !isRecorded(button));
  }
  for (const control of document.querySelectorAll("select, [type=checkbox]")) control.toggleAttribute("disabled", true);
  for (const box of document.querySelectorAll("[type=text]")) box.toggleAttribute("readonly", true);
}

/** @param {[string, object][]} events */
function show(events = []) {
  const picture = series().pictures[place.join()];
  const recorded = picture.elements.map((index) => entries[index]);
  const elements = Object.fromEntries(recorded.map(([id, own]) => [id, { ...own, ...scene.elements[id] }]));
  if (elements.speed && !events.length) {  // a slider leaves the speed as it has been chosen
    delete elements.speed;
    delete elements.particles.pace;
  }
  deliver({ events, elements: newsIn(elements) });
  fixOtherControls();
  const plots = Object.entries(picture.plots).map(([box, models]) => [box, models?.map((index) => entries[index])]);
  showPlots(Object.fromEntries(plots), look, select);
}

function markSliders() {
  for (const row of document.querySelectorAll(".number")) row.classList.toggle("moves", sliderOf(row.id) >= 0);
  const side = document.querySelector("aside");
  const slider = side?.querySelector(".moves");
  if (side && slider) side.scrollTop += slider.getBoundingClientRect().bottom - side.getBoundingClientRect().bottom + 20;
}

/**
 * @param {Scene} next
 * @param {boolean} isNewPage
 */
function goTo(next, isNewPage) {
  scene = next;
  place = series().start;
  told.delete("page query");
  show([["jump", { new_page: isNewPage }], ...(isNewPage ? [/** @type {[string, object]} */ (["step", {}])] : [])]);
  markSliders();
}

/** @param {string} query the address after its # */
function open(query) {
  const asked = new URLSearchParams(query);
  const scenes = Object.values(recording.scenes);
  const firstWith = (/** @type {string[]} */ ...keys) => scenes.find(({ elements }) => {
    const own = new URLSearchParams(String(elements.page?.query));
    return keys.every((key) => (own.get(key) ?? "0") === (asked.get(key) ?? "0"));
  });
  const named = asked.has("lesson") ? firstWith("lesson", "step", "asking", "guess", "tab") ?? firstWith("lesson") : null;
  goTo(named ?? (asked.has("tab") ? firstWith("lesson", "tab") : null) ?? scenes[0], false);
}

/**
 * Where the sliders were recorded one at a time, the others go back to their start.
 * @param {number} slider
 * @param {number} position
 */
function slide(slider, position) {
  const moved = (/** @type {number[]} */ from) => from.map((each, k) => (k === slider ? position : each));
  place = moved(place).join() in series().pictures ? moved(place) : moved(series().start);
  show();
}

/** @param {number} state that has been clicked */
function select(state) {
  const states = series().sliders.state;
  if (states?.includes(state)) {
    slide(sliderOf("state"), states.indexOf(state));
  } else if (states) {
    const html = `That is state ${state}. This step has states ${states[0]} to ${states.at(-1)}.`;
    deliver({ events: [["alert", { html }]] });
  }
}

/** @param {number} by */
function stepState(by) {
  const count = series().sliders.state.length;
  slide(sliderOf("state"), (place[sliderOf("state")] + by + count) % count);
}

/** @param {Message} message */
export function send(...[command, ...values]) {
  const [name, position] = String(values[0]).split("=");
  if (command === "look") {
    look = { dark: Boolean(values[0]), scale: Number(values[1]), touch: Boolean(values[2]) };
    if (scene) show();
  } else if (command === "start" || command === "restore") {
    open(location.hash.slice(1));
  } else if (command === "move" && sliderOf(name) >= 0) {
    slide(sliderOf(name), Number(position));
  } else if (command === "move" && name === "speed") {  // the simulation is the browser's own
    deliver({ elements: newsIn({ speed: { value: position }, particles: { pace: Number(position) } }) });
  } else if (command === "step") {
    stepState(Number(values[0]));
  } else {
    const next = sceneAfter([command, ...values].join(" "));
    if (next) goTo(next, true);
  }
  return 0;
}

export const drag = (/** @type {unknown} */ _, /** @type {Message} */ ...message) => send(...message);
export const endDrag = () => {};
export const isSettled = () => true;
export const isAnswered = () => true;
export const answerTo = () => Promise.resolve();

/** @param {import("connection").Listeners} listeners */
export async function connect({ onReady, onMessage }) {
  deliver = onMessage;
  [[entries, recording]] = await Promise.all([unpack(), openDocument()]);
  onReady();
}
