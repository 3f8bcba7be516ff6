// Keeps every setting in the address, and each jump (Reset, a preset, a lesson's step) in the browser's history.
const DELAY = 120;  // browsers limit how often the address may change
let query = null, timer, hasTheme = new URLSearchParams(location.search).has("theme");

function address() {
  const now = new URLSearchParams(location.search), seed = now.has("seed") ? `&seed=${Number(now.get("seed"))}` : "";
  const theme = hasTheme ? `&theme=${document.documentElement.dataset.theme}` : "";
  return query === null ? location.search : `?${query}${theme}${seed}`;
}

function write() {
  clearTimeout(timer);
  history.replaceState(null, "", address());
}

export function show(newQuery) {
  query = newQuery;
  clearTimeout(timer);
  timer = setTimeout(write, DELAY);
}

// Call this before showing the jump's own settings.
export function newPage() {
  write();
  history.pushState(null, "", address());
}

export function keepTheme(theme) {
  hasTheme = true;
  const settings = new URLSearchParams(location.search);
  settings.set("theme", theme);
  history.replaceState(null, "", `?${settings}`);
  write();
}

export function reloadWith(moves) {
  const settings = new URLSearchParams(address());
  for (const move of moves) for (const [key, value] of new URLSearchParams(move)) settings.set(key, value);
  clearTimeout(timer);
  history.replaceState(null, "", `?${settings}`);
  location.reload();
}

export function onBackOrForward(restore) {
  window.addEventListener("popstate", () => {
    clearTimeout(timer);
    query = null;
    if (hasTheme) keepTheme(document.documentElement.dataset.theme);  // Back undoes a jump, and not the theme
    restore(location.search.slice(1));
  });
}
