// Buttons and menus. `data-move` changes settings, `data-setting` takes a control's value as a setting,
// `data-command` is a command and its arguments for the server, and `data-action` is done in the browser.
import * as address from "address";
import { answerTo, send } from "connection";
import { showAgain } from "elements";
import { MOTION_ACTIONS } from "motion";
import { enlarge, undoZoom } from "plots";
import { savePlot } from "saving";
import { upload } from "upload";

const latest = {};  // by control, the number of the message after its last change
const root = document.documentElement;
const USUAL_FONT_SIZE = 14;
const REPEATABLE = "[data-command^=step], [data-command^=toggle_site], [data-action=hop], [data-action=theme]";
const ENLARGED = 1.4;  // how much the labels and markers of a plot grow when it fills a wide screen

export function reportLook() {
  const more = document.querySelector(".enlarged") && innerWidth > 1050 ? ENLARGED : 1;
  const scale = more * parseFloat(getComputedStyle(root).fontSize) / USUAL_FONT_SIZE;
  send("look", root.dataset.theme === "dark", scale, matchMedia("(pointer: coarse)").matches);
}

function resize(card, enlarged) {
  enlarge(card, enlarged);
  reportLook();
}

export function shrinkPlot() {
  const card = document.querySelector(".enlarged");
  if (card) resize(card, false);
}

function closeMenus(except = null) {
  for (const menu of document.querySelectorAll("details[open]")) {
    if (menu === except) continue;
    if (menu.contains(document.activeElement)) menu.querySelector("summary").focus();
    menu.open = false;
  }
}

const ACTIONS = {
  ...MOTION_ACTIONS,
  theme() {
    root.dataset.theme = root.dataset.theme === "dark" ? "light" : "dark";
    address.keepTheme(root.dataset.theme);
    reportLook();
  },
  fold(button) { button.ariaExpanded = String(button.ariaExpanded !== "true"); },
  join: () => document.querySelector("#join").showModal(),
  sliders: () => document.body.classList.toggle("with-sliders"),
  enlarge: (button) => resize(button.closest(".card"), button.ariaPressed !== "true"),
  fit: (button) => undoZoom(button.closest(".card")),
  save: savePlot,
  open: () => document.querySelector("#sweep_file").click(),
};

function use(control, value) {
  const { move, command, action } = control.dataset, setting = control.closest("[data-setting]")?.dataset.setting;
  if (move) send("move", move);
  if (setting) send("move", `${setting}=${value}`);
  if (command) send(...command.split(" "), ...(control.matches("select") ? [value] : []));
  if (action) ACTIONS[action](control);
  if (control.matches("select, input")) showAnswer(control);
}

// The browser has changed the control by itself. The server may keep its own value, and then sends none.
async function showAnswer(control) {
  const number = latest[control.id] = send("ping");
  await answerTo(number);
  if (latest[control.id] === number) showAgain(control.id);
}

// In a menu the arrow keys only move the focus: nothing is loaded before Enter.
function walkMenu(menu, way) {
  menu.open = true;
  const items = [...menu.querySelectorAll("button")], at = items.indexOf(document.activeElement);
  items.at(at < 0 ? Math.min(way, 0) : (at + way) % items.length).focus();
}

export function listen() {
  document.addEventListener("click", ({ target, detail }) => {
    const button = target.closest?.("button");
    // The second half of a double click would hit whatever the first has put under the pointer.
    const counts = detail < 2 || button?.matches(REPEATABLE);
    if (button && counts && button.ariaDisabled !== "true") use(button, button.value);
    closeMenus(button ? null : target.closest?.("details"));
  });
  document.addEventListener("change", ({ target }) => {
    if (target.matches("select")) use(target, target.value);
    if (target.matches("[type=file]")) upload(target);
    if (target.matches("[type=checkbox]")) use(target, Number(target.checked));
  });
  document.addEventListener("focusin", ({ target }) => closeMenus(target.closest?.("details")));
  document.addEventListener("keydown", (event) => {
    const menu = event.target.closest?.("details"), way = { ArrowDown: 1, ArrowUp: -1 }[event.key];
    if (menu && way) {
      event.preventDefault();
      walkMenu(menu, way);
    }
    if (event.key === "Escape") (document.querySelector("details[open]") ? closeMenus : shrinkPlot)();
  });
  let resizing;
  window.addEventListener("resize", () => {
    clearTimeout(resizing);
    resizing = setTimeout(reportLook, 200);
  });
}
