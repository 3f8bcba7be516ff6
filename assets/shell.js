// Connects the page around the plots to the server: tabs, theme, address, busy indicator, saving a plot.
export function render({ model }) {
  const root = document.documentElement, busy = document.querySelector("#busy");
  let addressing;

  function show() {
    const state = model.state;
    root.dataset.tab = state.tab;
    root.dataset.vector = state.vector;
    root.dataset.lesson = state.lesson;
    for (const tab of document.querySelectorAll("nav [data-tab]")) tab.ariaCurrent = tab.dataset.tab === state.tab ? "page" : null;
    for (const panel of document.querySelectorAll("[data-panel]")) panel.hidden = panel.dataset.panel !== state.tab;
    busy.dataset.state = state.heavy ? "heavy" : state.busy ? "quick" : "idle";
    busy.querySelector("span").textContent = state.busy;
    const bar = busy.querySelector("progress");
    if (state.progress) bar.value = state.progress; else bar.removeAttribute("value");
    clearTimeout(addressing);  // browsers limit how often the address may change
    addressing = setTimeout(address, 120);
  }

  function address() {
    const theme = new URLSearchParams(location.search).has("theme") ? `&theme=${root.dataset.theme}` : "";
    history.replaceState(null, "", `?${model.state.query}${theme}`);
  }

  function plotView(button) {
    const card = button.closest(".card");
    const inCard = (node) => node && (node === card || inCard(node.parentNode ?? node.host));
    const views = [...Bokeh.index.query((view) => view.model.type === "Figure" && inCard(view.el))];
    return views.find((view) => view.el.offsetWidth > 0);
  }

  async function save(view, format) {
    let blob;
    if (format === "svg") {
      // The plot on the page draws on a canvas, so draw it once more, out of sight, as vectors.
      const stage = document.createElement("div");
      stage.style.cssText = `position:fixed;left:-9999px;top:0;width:${view.el.offsetWidth}px;height:${view.el.offsetHeight}px`;
      document.body.append(stage);
      const quietly = { sync: false, silent: true };
      view.model.setv({ output_backend: "svg" }, quietly);
      const twin = await Bokeh.require("core/build_views").build_view(view.model, { parent: null });
      view.model.setv({ output_backend: "canvas" }, quietly);
      twin.render_to(stage);
      await twin.ready;
      await new Promise((done) => setTimeout(done, 100));
      blob = await twin.export("svg").to_blob();
      twin.remove();
      stage.remove();
    } else {
      blob = await view.export("png").to_blob();
    }
    const link = Object.assign(document.createElement("a"), { href: URL.createObjectURL(blob), download: `${view.model.name}.${format}` });
    link.click();
    setTimeout(() => URL.revokeObjectURL(link.href), 10000);
  }

  const actions = {
    theme() {
      root.dataset.theme = root.dataset.theme === "dark" ? "light" : "dark";
      history.replaceState(null, "", `?theme=${root.dataset.theme}`);
      address();
      model.send_msg({ dark: root.dataset.theme === "dark" });
    },
    cancel: () => model.send_msg({ cancel: true }),
    fit: (button) => plotView(button)?.reset(),
    png: (button) => plotView(button) && save(plotView(button), "png"),
    svg: (button) => plotView(button) && save(plotView(button), "svg"),
  };
  document.addEventListener("click", (event) => {
    const button = event.target.closest?.("button");
    if (button?.dataset.tab) {
      for (const tab of document.querySelectorAll("nav [data-tab]")) tab.ariaCurrent = tab === button ? "page" : null;
      model.send_msg({ tab: button.dataset.tab });
    }
    actions[button?.dataset.action]?.(button);
  });

  model.on("state", show);
  show();
  model.send_msg({ dark: root.dataset.theme === "dark" });
}
