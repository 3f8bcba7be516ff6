// The name of this browser tab's own sweep, by which the server finds that again after a reload.
const KEY = "bethe-explorer-sweep";

export function keptName() {
  try {
    return sessionStorage.getItem(KEY) ?? "";
  } catch {  // the browser's settings forbid storage
    return "";
  }
}

/** @param {{name: string}} sweep */
export function keep({ name }) {
  try {
    sessionStorage.setItem(KEY, name);
  } catch {  // the sweep then lasts as long as the page
    return;
  }
}
