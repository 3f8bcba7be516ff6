// The tab "In motion": runs a typical history against the clock, and beside it one that s favours.
import { Driven } from "driven";
import { History } from "history";
import { ROWS } from "motion-canvas";
import { Process, randomFrom, seed } from "process";

const ROWS_PER_SECOND = 24;
const LONGEST_FRAME = 100;  // milliseconds. After a pause of the browser's, the process does not race to catch up.
const PLOT_EVERY = 250;  // milliseconds
const FASTEST_WITH_HOPS = 10;
const SAVED_DIGITS = 3;  // of a space-time picture's cells, which must pass a slow line at once
const LONGEST_STEP = 1e4;  // of time. Step waits no longer for a move, since a favoured history may stand still for ages.

/** @param {string} id */
const element = (id) => /** @type {HTMLElement} */ (document.getElementById(id));
const still = matchMedia("(prefers-reduced-motion: reduce)");
const random = randomFrom(seed);
const drivenRandom = randomFrom(seed + 1);

/** @type {History<Process>} */
const typical = new History("", "measured", "coordinate");
/** @type {History<Driven>} */
const favoured = new History("driven_", "driven", "accent");
const histories = [typical, favoured];

let playing = !still.matches;
let pace = 1;  // the time that passes in a second
let isBare = true;  // whether the pictures have been wiped, or show an earlier step of a lesson
let nextFrame = 0;
let drawn = 0;
let plotted = 0;

/** @param {number} span */
function advance(span) {
  for (const history of histories) history.advance(span, pace / ROWS_PER_SECOND);
}

function plot() {
  for (const history of histories) history.plot();
  const age = (favoured.process ? favoured : typical).age;
  element("clock").textContent = age.toFixed(pace > 1 ? 0 : 1);
  element("history_span").textContent = String(ROWS * pace / ROWS_PER_SECOND);
}

/** @param {number} now milliseconds */
function frame(now) {
  nextFrame = 0;
  if (element("particles").closest("[data-panel][hidden]")) return;
  wake();
  const elapsed = Math.min(now - drawn, LONGEST_FRAME);
  drawn = now;
  if (!typical.process) return;
  if (playing) advance(pace * elapsed / 1000);
  else if (isBare) advance(ROWS * pace / ROWS_PER_SECOND);  // a still picture is a whole one
  isBare = false;
  for (const history of histories) history.draw(now);
  if (now - plotted > PLOT_EVERY) {
    plotted = now;
    plot();
  }
}

// Frames are asked for only while this tab is open. Elsewhere they would delay the plots.
function wake() {
  nextFrame ||= requestAnimationFrame(frame);
}

/**
 * @template {Process | Driven} Kind
 * @param {History<Kind>} history
 * @param {Kind} process
 */
function begin(history, process) {
  process.onMove = (from, to) => {
    const isSlow = pace <= FASTEST_WITH_HOPS || !playing;
    if (isSlow && !still.matches) history.chain.hops.set(to, { from, when: drawn });
  };
  history.begin(process);
}

/** @param {import("process").Rates} model */
export function setProcess(model) {
  plotted = 0;
  if (model.L === typical.process?.model.L) {
    typical.process.setRates(model);
    typical.measureAnew();
  } else {
    const sites = Array.from({ length: model.L }, (_, x) => typical.sites[x] ?? Math.round(random()));
    begin(typical, new Process(model, sites, random));
    isBare = true;
  }
}

/** @param {import("driven").DrivenRates | null} model */
export function setDriven(model) {
  plotted = 0;
  if (!model) {
    favoured.begin(null);
  } else if (model.L === favoured.process?.model.L) {
    favoured.process.setRates(model);
    favoured.measureAnew();
    isBare = true;
  } else {
    begin(favoured, new Driven(model, typical.sites, drivenRandom));
    typical.clearPicture();  // so that the two pictures' rows stay side by side
    isBare = true;
  }
}

/** @param {number} timePerSecond */
export function setPace(timePerSecond) {
  pace = timePerSecond;
  for (const history of histories) history.clearPicture();
  isBare = true;
}

/** @param {boolean} now */
function play(now) {
  playing = now;
  element("motion_play").textContent = playing ? "Pause" : "Play";
}

// Pauses, and runs on until a particle has moved in either history.
function hop() {
  play(false);
  const running = histories.flatMap(({ process }) => (process && !process.stuck ? [process] : []));
  const flows = running.map(({ flow }) => flow);
  let left = LONGEST_STEP;
  while (running.length && left > 0 && running.every(({ flow }, k) => flow === flows[k])) {
    const span = Math.min(left, ...running.map(({ next, time }) => next - time));
    advance(span);
    left -= span;
  }
}

export const MOTION_ACTIONS = {
  play: () => play(!playing),
  hop,
  empty() {
    if (typical.process) begin(typical, new Process(typical.process.model, [], random));
    if (favoured.process) begin(favoured, new Driven(favoured.process.model, [], drivenRandom));
  },
};

// A lesson's step speaks of particles that move, or with reduced motion of the tracks that they have left.
export function showStep() {
  play(!still.matches);
  isBare = true;
}

export function startMotion() {
  play(playing);
  still.addEventListener("change", () => still.matches && play(false));
  const panel = /** @type {Element} */ (element("particles").closest("[data-panel]"));
  new MutationObserver(wake).observe(panel, { attributeFilter: ["hidden"] });
  wake();
}

/**
 * Returns a space-time picture's cells with their edges, the newest row first, or null if that plot has none.
 * @param {string} plot
 */
export function spaceTimeOf(plot) {
  const rows = histories.find(({ spaceTime }) => spaceTime.canvas.parentElement?.id === plot)?.spaceTime.rows;
  if (!rows?.length) return null;
  return {
    x: Array.from({ length: rows[0].length + 1 }, (_, site) => site + 0.5),
    y: Array.from({ length: rows.length + 1 }, (_, row) => row * pace / ROWS_PER_SECOND),
    value: rows.map((row) => Array.from(row, (share) => Number(share.toFixed(SAVED_DIGITS)))).reverse(),
  };
}

export const configuration = () => Array.from(typical.sites);
