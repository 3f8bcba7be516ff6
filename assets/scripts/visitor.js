// A random name for this browser tab, by which the server knows it again after a reload.
const KEY = "bethe-explorer-visitor";

export function visitorName() {
  const fresh = crypto.getRandomValues(new Uint32Array(4)).join("-");
  try {
    const name = sessionStorage.getItem(KEY) ?? fresh;
    sessionStorage.setItem(KEY, name);
    return name;
  } catch {  // the browser's settings forbid storage
    return fresh;
  }
}
