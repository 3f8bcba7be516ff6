// In a sweep's offline file: shows the point at which the sliders stand.
let parsed;

export default ({ sliders, width, title, notes, sources, frames }) => {
  parsed ??= JSON.parse(frames, (_, value) => value ?? NaN);  // JSON has no NaN
  const index = sliders[0].value + width * (sliders[1]?.value ?? 0);
  title.text = notes[index] ?? "The sweep stopped before this point.";
  for (const [plot, layers] of Object.entries(sources)) {
    for (const [name, source] of Object.entries(layers)) {
      source.data = parsed[index]?.[plot][name] ?? Object.fromEntries(Object.keys(source.data).map((key) => [key, []]));
    }
  }
};
