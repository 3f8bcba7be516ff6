// Fits a plot to the box in its tags, until the visitor pans or zooms. A new kind of box fits it again.
const seen = new WeakMap();

export default ({ plot }, event) => {
  if (!plot.tags.length) return;
  const [kind, round, left, right, bottom, top] = plot.tags;
  const state = seen.get(plot) ?? { kind, zoomed: false };
  seen.set(plot, state);
  if (["pan", "wheel", "pinch"].includes(event.event_name)) state.zoomed = true;
  if (event.event_name === "reset" || kind !== state.kind) Object.assign(state, { kind, zoomed: false });
  if (state.zoomed) return;
  let [moreX, moreY] = [0, 0];
  if (round && plot.inner_width > 0 && plot.inner_height > 0) {  // the same scale on both axes
    const unit = Math.max((right - left) / plot.inner_width, (top - bottom) / plot.inner_height);
    [moreX, moreY] = [(unit * plot.inner_width - right + left) / 2, (unit * plot.inner_height - top + bottom) / 2];
  }
  for (const [range, start, end] of [[plot.x_range, left - moreX, right + moreX], [plot.y_range, bottom - moreY, top + moreY]]) {
    // Labels change width with the range, and the range with them: ignoring slivers ends that loop.
    const sliver = round ? 0.004 * (end - start) : 0;
    if (Math.abs(range.start - start) > sliver || Math.abs(range.end - end) > sliver) range.setv({ start, end });
  }
};
