// Connects the page to the server.
import * as address from "address";
import { connect, send } from "connection";
import { listen, reportLook, shrinkPlot } from "controls";
import { change, keepingFocus, rows } from "elements";
import { keep, keptName } from "kept";
import { showStep, startMotion } from "motion";
import { paintThriftily } from "painting";
import { boxNewPlots, saveFile, undoZoom } from "plots";
import { share } from "sharing";

const page = document.querySelector("#page");
const ALERT_TIME = 6000;
let started = false, lost = false;

const EVENTS = {
  jump({ new_page }) {
    if (new_page) address.newPage();
    for (const row of rows.values()) row.refuse("");
    undoZoom();
  },
  // On a small screen the step and its plot may be out of sight.
  step() {
    requestAnimationFrame(() => document.querySelector("#lesson").scrollIntoView({ block: "start" }));
    showStep();
  },
  keep,
  share,
  refuse: ({ name, reason }) => rows.get(name).refuse(reason),
  save: ({ name, text, base64 }) => saveFile(name, new Blob([text ?? Uint8Array.from(atob(base64), (byte) => byte.charCodeAt(0))])),
  alert({ html }) {
    change("alert", { html });
    setTimeout(() => change("alert", { html: "" }), ALERT_TIME);
  },
};

// The controls do nothing until the server has filled them in, nor while it is away, and must not look as if they did.
function showState() {
  document.querySelector("#lost").hidden = !lost;
  document.body.dataset.state = lost ? "lost" : started ? "live" : "loading";
  page.inert = lost || !started;
}

function onMessage({ events = [], elements = {} }) {
  for (const [name, details] of events) EVENTS[name](details);
  if (elements.page?.tab) shrinkPlot();
  keepingFocus(() => {
    for (const [id, properties] of Object.entries(elements)) change(id, properties);
    for (const row of rows.values()) row.draw();
  });
  if (elements.page && !started) {
    started = true;
    showState();
  }
}

paintThriftily();
listen();
startMotion();
boxNewPlots();
address.onBackOrForward((query) => send("restore", query));
connect({
  onReady() { reportLook(); send("start", keptName()); },
  onMessage,
  onLost(now) { lost = now; showState(); },
  onBack: address.reloadWith,
});
