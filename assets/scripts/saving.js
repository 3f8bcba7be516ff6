// Asks the server for a plot's file. What the browser has measured itself goes with the request.
import { send } from "connection";
import { spaceTimeOf } from "motion";
import { sourceData } from "plots";

const MEASURED_LAYERS = ["measured", "driven"];

/** @param {HTMLElement} button */
export function savePlot(button) {
  const { plot = "", form } = button.dataset;
  const cells = spaceTimeOf(plot);
  const layers = MEASURED_LAYERS.map((layer) => [layer, sourceData(`${plot}.${layer}`)]);
  send("save_plot", plot, form, cells ? { measured: cells } : Object.fromEntries(layers.filter(([, data]) => data)));
}
