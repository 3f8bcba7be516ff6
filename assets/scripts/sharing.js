// The dialog of Share. The server gives the picture's link and its step, and the ticked plots are added to both.

/** @param {string} id */
const element = (id) => /** @type {HTMLElement} */ (document.getElementById(id));
const dialog = /** @type {HTMLDialogElement} */ (element("share"));
const linkBox = /** @type {HTMLTextAreaElement} */ (element("share_link"));
const stepBox = /** @type {HTMLTextAreaElement} */ (element("share_step"));
const plotList = element("share_plots");
let shared = { query: "", step: "" };

function fillBoxes() {
  const plots = [...plotList.querySelectorAll("input")].filter((box) => box.checked).map((box) => box.value);
  const focus = plots.length ? `&focus=${plots.join(",")}` : "";
  linkBox.value = `${location.origin}${location.pathname}?${shared.query}${focus}`;
  stepBox.value = shared.step + (plots.length ? `focus = ["${plots.join('", "')}"]\n` : "");
  for (const button of dialog.querySelectorAll("[data-copies]")) button.textContent = "Copy";
}

/**
 * @param {string} plot
 * @param {boolean} checked
 */
function tickBox(plot, checked) {
  const card = element(plot).closest(".card");
  const heading = card?.querySelector("h2 option:checked") ?? card?.querySelector("h2");
  const label = document.createElement("label");
  label.append(Object.assign(document.createElement("input"), { type: "checkbox", value: plot, checked }), heading?.textContent ?? plot);
  return label;
}

/** @param {{query: string, step: string, plots: string[], ticked: string[]}} picture */
export function share({ query, step, plots, ticked }) {
  shared = { query, step };
  plotList.replaceChildren(...plots.map((plot) => tickBox(plot, ticked.includes(plot))));
  element("share_focus").hidden = !plots.length;
  fillBoxes();
  if (!dialog.open) dialog.showModal();
  linkBox.select();
}

/**
 * On plain http a browser has no clipboard to write to, but it still copies what is selected.
 * @param {HTMLElement} button
 */
function copy(button) {
  const box = /** @type {HTMLTextAreaElement} */ (element(button.dataset.copies ?? ""));
  box.focus();
  box.select();
  button.textContent = document.execCommand("copy") ? "Copied" : "Press Ctrl+C";
}

// The page takes every change of a tick box for a setting.
dialog.addEventListener("change", (event) => {
  event.stopPropagation();
  fillBoxes();
});
for (const button of dialog.querySelectorAll("button")) {
  if (button.dataset.copies) button.addEventListener("click", () => copy(button));
}
