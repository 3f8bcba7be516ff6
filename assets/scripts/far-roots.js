// Points an arrow from the plot's edge at each selected root that lies outside it, whatever the zoom.
export default ({ roots, arrows, x_range, y_range }) => {
  const centre = [x_range, y_range].map((range) => (range.start + range.end) / 2);
  const half = [x_range, y_range].map((range) => (range.end - range.start) / 2);
  const groups = new Map();
  roots.data.x.forEach((x, k) => {
    const endless = !Number.isFinite(x);
    const offset = endless ? [1e9, 0] : [(x - centre[0]) / half[0], (roots.data.y[k] - centre[1]) / half[1]];
    const excess = Math.max(...offset.map(Math.abs));
    if (!(excess > 1)) return;
    const edge = offset.map((part) => part / excess), key = edge.map((part) => Math.round(4 * part)).join();
    const group = groups.get(key) ?? { edge, far: 0, endless: 0 };
    group[endless ? "endless" : "far"] += 1;
    groups.set(key, group);
  });
  const all = [...groups.values()];
  if (!all.length && !arrows.data.x.length) return;
  const place = (axis, inset) => all.map(({ edge }) => centre[axis] + half[axis] * edge[axis] * inset);
  arrows.data = {
    tip_x: place(0, 0.95), tip_y: place(1, 0.91), x: place(0, 0.78), y: place(1, 0.72),
    angle: all.map(({ edge }) => Math.atan2(edge[1] * half[1], edge[0] * half[0])),
    arrow: all.map(() => "➔"),
    text: all.map(({ far, endless }) => [endless && `${endless} at ∞`, far && `${far} far`].filter(Boolean).join("\n")),
  };
};
