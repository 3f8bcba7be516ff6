// Stands in for address.js in a file. The step is kept after the #, since a web site may need the rest of the address.
const asked = () => new URLSearchParams(location.hash.slice(1));
let theme = asked().get("theme");
let query = "";
let isNewPage = false;

function write() {
  const hash = [query, theme && `theme=${theme}`].filter(Boolean).join("&");
  const address = `${location.href.split("#")[0]}${hash && "#"}${hash}`;
  try {
    if (isNewPage && window === window.top) history.pushState(null, "", address);  // Back is not an iframe's to take
    else if (address !== location.href) history.replaceState(null, "", address);
  } catch {  // a sandboxed iframe has no address of its own
    return;
  } finally {
    isNewPage = false;
  }
}

/** @param {string} newQuery */
export function show(newQuery) {
  query = newQuery;
  write();
}

export function newPage() {
  isNewPage = true;
}

/** @param {string} chosen */
export function keepTheme(chosen) {
  theme = chosen;
  write();
}

export const reloadWith = () => location.reload();

/** @param {(query: string) => void} restore */
export function onBackOrForward(restore) {
  window.addEventListener("popstate", () => restore(location.hash.slice(1)));
}
