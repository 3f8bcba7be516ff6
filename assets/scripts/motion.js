// The tab "In motion": runs the process against the clock, and measures its density and its current.
import { Chain, ROWS, SpaceTime } from "motion-canvas";
import { fillSource } from "plots";
import { Process, between, randomFrom, seed } from "process";

const ROWS_PER_SECOND = 24;
const LONGEST_FRAME = 100;  // milliseconds. After a pause of the browser's, the process does not race to catch up.
const PLOT_EVERY = 250;  // milliseconds
const FASTEST_WITH_HOPS = 10;
const MARK_GROWTH = 1.08;  // the current is plotted at times that grow by this factor
const FORGOTTEN = 0.2;  // the averages leave out this first share of the time, which still remembers the start

const element = (id) => document.getElementById(id);
const still = matchMedia("(prefers-reduced-motion: reduce)"), random = randomFrom(seed);
const chain = new Chain(document.querySelector("#particles canvas"));
const spaceTime = new SpaceTime(document.querySelector("#space_time canvas"));
let process = null, playing = !still.matches, pace = 1, row, marks, currents, drawn = 0, plotted = 0;

function measureAnew() {
  row = process.tally();
  [marks, currents, plotted] = [[row], { x: [], y: [] }, 0];
}

function averages() {
  const now = process.tally(), start = marks[0].time + FORGOTTEN * (now.time - marks[0].time);
  return now.time > marks[0].time ? between(marks.findLast((mark) => mark.time <= start), now) : null;
}

// Runs to a time, and takes the rows and the marks that fall due on the way.
function advance(time) {
  const markDue = () => marks[0].time + MARK_GROWTH ** (marks.length - 1);
  for (let due; (due = Math.min(row.time + pace / ROWS_PER_SECOND, markDue())) <= time;) {
    process.runUntil(due);
    const now = process.tally();
    if (due === markDue()) {
      currents.x.push(due - marks[0].time);
      currents.y.push(averages().current);
      marks.push(now);
    } else {
      spaceTime.add(between(row, now).density);
      row = now;
    }
  }
  process.runUntil(time);
}

function plot() {
  const measured = averages(), density = Array.from(measured?.density ?? []);
  fillSource("settling_profile.measured", { x: density.map((_, x) => x + 1), y: density });
  fillSource("settling_current.measured", { x: [...currents.x], y: [...currents.y] });
  element("measured_current").textContent = measured ? measured.current.toFixed(4).replace("-", "−") : "none";
  element("clock").textContent = (process.time - marks[0].time).toFixed(pace > 1 ? 0 : 1);
  element("history_span").textContent = ROWS * pace / ROWS_PER_SECOND;
}

function frame(now) {
  requestAnimationFrame(frame);
  const elapsed = Math.min(now - drawn, LONGEST_FRAME);
  drawn = now;
  if (!process || element("particles").closest("[data-panel]").hidden) return;
  if (playing) advance(process.time + pace * elapsed / 1000);
  chain.draw(process.sites, now);
  spaceTime.draw();
  if (now - plotted > PLOT_EVERY) {
    plotted = now;
    plot();
  }
}

function begin(model, sites) {
  process = new Process(model, sites, random);
  process.onMove = (from, to) => {
    if (!still.matches && (pace <= FASTEST_WITH_HOPS || !playing)) chain.hops.set(to, { from, when: drawn });
  };
  spaceTime.rows = [];
  measureAnew();
}

export function setProcess(model) {
  if (model.L !== process?.model.L) return begin(model, Array.from({ length: model.L }, (_, x) => process?.sites[x] ?? Math.round(random())));
  process.setRates(model);
  measureAnew();
}

export function setPace(timePerSecond) {
  [pace, spaceTime.rows] = [timePerSecond, []];
  if (process) row = process.tally();
}

function play(now) {
  playing = now;
  element("motion_play").textContent = playing ? "Pause" : "Play";
}

function toggle(x) {
  if (x >= 0 && x < process.sites.length) process.set(x, 1 - process.sites[x]);
}

export const MOTION_ACTIONS = {
  play: () => play(!playing),
  hop() {
    play(false);
    for (const before = process.flow; process.flow === before && !process.stuck;) advance(process.next);
  },
  empty: () => begin(process.model, []),
};

export function startMotion() {
  const { canvas } = chain;
  play(playing);
  still.addEventListener("change", () => still.matches && play(false));
  canvas.addEventListener("click", (event) => toggle(chain.siteAt(event.offsetX, process.sites.length)));
  canvas.addEventListener("blur", () => { chain.cursor = null; });
  canvas.addEventListener("keydown", (event) => {
    const way = { ArrowRight: 1, ArrowLeft: -1, Enter: 0, " ": 0 }[event.key];
    if (way === undefined) return;
    event.preventDefault();
    chain.cursor = Math.min(Math.max((chain.cursor ?? -way) + way, 0), process.sites.length - 1);
    if (!way) toggle(chain.cursor);
  });
  requestAnimationFrame(frame);
}

export const configuration = () => Array.from(process.sites);
