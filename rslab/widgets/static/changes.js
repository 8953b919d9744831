// What a move has changed: the earlier curves as ghosts, an axis that holds still, and a sentence.
// A view knows nothing of the one before, so all of this is done here.

// Curves that would fill less than this of a held axis could not be read.
const LEAST_SHARE = 0.125;

const curvesIn = (figure, y) => figure.data.filter((trace) => trace.meta === "curve" && trace.yaxis === y);
const onScale = (axis) => (axis.type === "log" ? Math.log10 : Number);

// The figure with the axes that the visitor may choose for on a log scale, or on a linear one.
function onChosenScale(figure, log) {
  const layout = { ...figure.layout };
  for (const y of layout.meta?.scalable ?? []) {
    const axis = layout[axisKey(y)];
    const values = curvesIn(figure, y).flatMap((trace) => trace.y).filter((value) => value > 0);
    if (log === null || log === (axis.type === "log") || !values.length) continue;
    const [least, most] = [Math.min(...values), Math.max(...values)];
    const range = log ? [Math.log10(least) - 0.15, Math.log10(most) + 0.15] : [0, 1.08 * most];
    const ticks = log ? { minorloglabels: "complete", dtick: range[1] - range[0] > 2.5 ? 1 : range[1] - range[0] > 0.7 ? "D2" : undefined } : { dtick: undefined };
    layout[axisKey(y)] = { ...axis, ...ticks, range, type: log ? "log" : "linear", title: { text: log ? "log scale" : "" } };
  }
  return { ...figure, layout };
}

// The heights that must be in view. While a curve is rough, it is enough that its band is.
function heights(figure, y, rough) {
  const found = [];
  figure.data.forEach((trace, index) => {
    if (trace.yaxis !== y || trace.fill || !Array.isArray(trace.y)) return;
    const band = figure.data[index - 1];
    const ends = rough && trace.meta === "curve" && band?.fill && band.y.length === 2 * trace.y.length ? band.y : null;
    trace.y.forEach((value, at) => value !== null && found.push(ends ? [ends[at], ends.at(-1 - at)] : [value, value]));
  });
  return found;
}

function heldRange(figure, y, before, ghosts, rough) {
  const axis = figure.layout[axisKey(y)];
  const [scale, own] = [onScale(axis), axis.range];
  const span = before[1] - before[0];
  // A level has its label under it.
  const levels = figure.layout.shapes.filter((shape) => shape.yref === y && shape.type === "line").map((shape) => scale(shape.y0));
  const fits =
    heights(figure, y, rough).every(([low, high]) => scale(high) >= before[0] && !(scale(low) > before[1])) &&
    levels.every((level) => level >= before[0] + 0.12 * span && level <= before[1]);
  if (fits && own[1] - own[0] >= LEAST_SHARE * span) return before;
  const lingering = ghosts.flatMap((trace) => trace.y).map(scale).filter(Number.isFinite);
  const [low, high] = [Math.min(own[0], ...lingering), Math.max(own[1], ...lingering)];
  return own[1] - own[0] >= LEAST_SHARE * (high - low) ? [low < own[0] ? low - 0.03 * (high - low) : low, high > own[1] ? high + 0.03 * (high - low) : high] : own;
}

// The figure with the ghosts of an earlier one, and its ranges. `earlier.held` is the layout that it was drawn with.
function withGhosts(figure, earlier, rough) {
  const [layout, data] = [{ ...figure.layout }, [...figure.data]];
  const before = subplots(earlier.layout);
  for (const { x, y, title } of subplots(layout)) {
    const twin = before.find((plot) => plot.y === y && plot.title === title && titleOf(earlier.layout[axisKey(plot.x)]) === titleOf(layout[axisKey(x)]));
    const curves = curvesIn(figure, y);
    if (!twin || !curves.length) continue;
    const moved = (old) => !curves.some((now) => now.name === old.name && String([now.x, now.y]) === String([old.x, old.y]));
    const ghosts = curvesIn(earlier, y).filter((old) => old.mode.includes("lines") && curves.some((now) => now.name === old.name) && moved(old));
    for (const { x: xs, y: ys, line, legendgroup } of ghosts) {
      data.push({ type: "scatter", meta: "ghost", x: xs, y: ys, xaxis: x, yaxis: y, mode: "lines", line, legendgroup, opacity: 0.28, hoverinfo: "skip", showlegend: false });
    }
    const [axis, held] = [layout[axisKey(y)], earlier.held?.[axisKey(y)]];
    if (!axis.range || !held?.range || (held.type ?? "linear") !== (axis.type ?? "linear")) continue;
    const range = heldRange(figure, y, held.range, ghosts, rough);
    layout[axisKey(y)] = range === held.range ? { ...held, domain: axis.domain } : { ...axis, range };
  }
  return { data, layout };
}

// Such as "δ = 1": the settings in which the earlier view differs.
function settingsBefore(view, earlier) {
  const changed = Object.keys(earlier.settings).filter((name) => name in view.settings && view.settings[name] !== earlier.settings[name]);
  return changed.length && changed.length <= 2 ? changed.map((name) => earlier.settings[name]).join(", ") : "the last settings";
}

// Such as "KN takes 3.9 times the samples of δ = 1." Figures whose intervals overlap are not told apart.
function changeInWords(view, earlier) {
  const [now, then] = [view.gauge, earlier?.gauge];
  const name = now && then?.words === now.words && Object.keys(now.figures).find((label) => then.figures[label]?.[0] && then.figures[label][0] !== now.figures[label][0]);
  if (!name) return "";
  const [[value, low, high, text], [was, wasLow, wasHigh, wasText]] = [now.figures[name], then.figures[name]];
  const ratio = value / was;
  const digits = Math.abs(ratio - 1) < 0.015 ? 4 : ratio > 1 && ratio < 1.15 ? 3 : 2;
  const times = low <= wasHigh && wasLow <= high ? "about" : `${ratio.toLocaleString("en", { minimumSignificantDigits: digits, maximumSignificantDigits: digits })} times`;
  const parts = { name, ratio: times, now: text, then: wasText, before: settingsBefore(view, earlier) };
  return now.words.replace(/{(\w+)}/g, (_, part) => parts[part]);
}
