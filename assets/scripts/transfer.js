// A progress bar for a transfer that takes long enough to be noticed.
const DELAY = 400;  // milliseconds
const banner = /** @type {HTMLElement} */ (document.querySelector("#transfer"));
const words = /** @type {HTMLElement} */ (banner.querySelector("span"));
const bar = /** @type {HTMLProgressElement} */ (banner.querySelector("progress"));

/** @type {Map<string, number>} when each transfer that is under way began */
const begun = new Map();

/**
 * @param {"Receiving" | "Sending"} verb
 * @param {number} done bytes
 * @param {number} size bytes
 */
export function showTransfer(verb, done, size) {
  const since = begun.get(verb) ?? performance.now();
  if (done >= size) {
    begun.delete(verb);
    if (!begun.size) banner.hidden = true;
    return;
  }
  begun.set(verb, since);
  if (performance.now() - since < DELAY) return;
  words.textContent = `${verb} ${(done / 1e6).toFixed(1)} of ${(size / 1e6).toFixed(1)} MB`;
  bar.value = done / size;
  banner.hidden = false;
}
