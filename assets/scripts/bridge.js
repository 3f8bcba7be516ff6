// Hands Panel's end of the line to connection.js.
export function render({ model }) {
  window.dispatchEvent(new CustomEvent("bridge", { detail: model }));
}
