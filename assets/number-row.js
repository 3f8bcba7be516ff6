// A label, a slider and a typed box. With `marks` ({n: value}) the slider hops between those values.
export function render({ model, el }) {
  el.innerHTML = `<div class="row"><label for="box"></label>
    <div class="track"><div class="marks"></div><input type="range"></div>
    <input id="box" type="text" autocomplete="off" spellcheck="false"></div><div class="problem" role="alert"></div>`;
  const [row, label, track, marks, range, box, error] =
    [".row", "label", ".track", ".marks", "[type=range]", "#box", ".problem"].map((query) => el.querySelector(query));
  let held = false, editing = false, lastInput = -Infinity, lastSent = -Infinity, hopped = null, sending, settling;

  const stops = () => Object.entries(model.state.marks ?? {}).sort((a, b) => a[1] - b[1]);
  const share = (value) => Math.min(Math.max((value - range.min) / (range.max - range.min), 0), 1);
  const fill = () => track.style.setProperty("--at", share(range.valueAsNumber));

  function draw() {
    const state = model.state;
    label.textContent = state.label;
    row.title = state.tip;
    row.classList.toggle("follows", !!state.follows);
    row.classList.toggle("plain", !state.slider);
    range.ariaLabel = state.name;
    box.ariaLabel = `${state.name} value`;
    range.disabled = box.disabled = !!state.disabled;
    error.textContent = state.error;
    box.ariaInvalid = String(!!state.error);
    if (!editing && !state.error) box.value = state.text;
    // An answer to an earlier position must not pull the handle out of the visitor's hand.
    clearTimeout(settling);
    if (held || performance.now() - lastInput < 400) {
      settling = setTimeout(draw, 150);
      return;
    }
    Object.assign(range, { min: state.min, max: state.max, step: state.marks ? "any" : state.step });
    range.value = state.value;
    range.ariaValueText = state.text;
    hopped = null;
    fill();
    marks.replaceChildren(...stops().filter(([, value]) => value >= state.min && value <= state.max).map(([, value]) => {
      const mark = document.createElement("i");
      mark.style.setProperty("--at", share(value));
      return mark;
    }));
  }

  function send(message) {
    lastInput = performance.now();
    range.ariaValueText = null;
    fill();
    clearTimeout(sending);
    const go = () => { lastSent = performance.now(); model.send_msg(message); };
    const wait = lastSent + 40 - lastInput;
    if (wait > 0) sending = setTimeout(go, wait); else go();
  }

  function hop([n, value]) {
    range.value = value;
    if (n !== hopped) send({ n: Number(n), value });
    hopped = n;
    fill();
  }

  range.addEventListener("input", () => {
    const value = range.valueAsNumber, all = stops();
    if (!all.length) return send({ value });
    hop(all.reduce((a, b) => (Math.abs(b[1] - value) < Math.abs(a[1] - value) ? b : a)));
  });
  range.addEventListener("keydown", (event) => {
    const way = { ArrowRight: 1, ArrowUp: 1, ArrowLeft: -1, ArrowDown: -1 }[event.key], all = stops();
    if (!way || !all.length) return;
    event.preventDefault();
    const next = all[all.findIndex(([n]) => n === (hopped ?? String(model.state.n))) + way];
    if (next) hop(next);
  });
  range.addEventListener("pointerdown", () => { held = true; });
  for (const end of ["pointerup", "pointercancel", "blur"]) range.addEventListener(end, () => { held = false; });
  box.addEventListener("input", () => { editing = true; });
  box.addEventListener("change", () => { editing = false; model.send_msg({ text: box.value }); });
  box.addEventListener("blur", () => { editing = false; });
  model.on("state", draw);
  draw();
}
