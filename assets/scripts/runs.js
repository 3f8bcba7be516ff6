// The Relaxation tab's mean over many runs. It is worked out a slice at a time, so that the sliders stay smooth.
import { fillSource } from "plots";
import { Process, randomFrom, seed } from "process";

const MOST_RUNS = 4000;
const SLICE = 25, PAUSE = 100;  // milliseconds
const LONGEST_RUN = 2e5;  // tries. A chain that is nearly closed takes too many to relax.
let timer;

export function showRuns(task) {
  clearTimeout(timer);
  const { process: model, initial, times, final } = task ?? {}, random = randomFrom(seed);
  const show = (x, y) => {
    const found = fillSource("relaxing.measured", { x, y });
    const distances = final === null ? { x: [], y: [] } : { x, y: y.map((density) => Math.abs(density - final)) };
    return fillSource("distance.measured", distances) && found;
  };
  const fresh = () => new Process(model, Array.from(initial, Number), random);
  if (!task || fresh().total * times.at(-1) > LONGEST_RUN) return void show([], []);
  const sums = times.map(() => 0);
  let runs = 0;
  (function slice() {
    for (const start = performance.now(); runs < MOST_RUNS && performance.now() - start < SLICE; runs += 1) {
      const process = fresh();
      times.forEach((time, k) => {
        process.runUntil(time);
        sums[k] += process.sites.reduce((count, site) => count + site, 0);
      });
    }
    const shown = show(times, sums.map((sum) => sum / runs / model.L));
    document.getElementById("relaxing").dataset.runs = shown ? runs : 0;
    if (runs < MOST_RUNS || !shown) timer = setTimeout(slice, PAUSE);
  })();
}
