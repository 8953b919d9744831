// Fits a plotly figure to its room and theme, and lists its numbers. Live pages and still figures share it.

const DESIGNED_WIDTH = 930;
// Below this, subplots go one under another.
const NARROW = 600;
const LINE = 17;

function make(tag, properties = {}, ...children) {
  const element = document.createElement(tag);
  for (const [name, value] of Object.entries(properties)) {
    if (name.includes("-") || name === "role") element.setAttribute(name, value);
    else element[name] = value;
  }
  element.append(...children.filter((child) => child || child === 0));
  return element;
}

// "x2" is laid out by "xaxis2".
const axisKey = (ref) => `${ref[0]}axis${ref.slice(1)}`;
const refOf = (text, letter) => (text ?? letter).split(" ")[0];
const titleOf = (axis) => axis?.title?.text ?? "";
const ENTITIES = { "&amp;": "&", "&lt;": "<", "&gt;": ">", "&#36;": "$", "&#123;": "{" };
const bare = (text) => String(text ?? "").replace(/<br>/g, " ").replace(/<[^>]*>/g, "").replace(/&#?\w+;/g, (e) => ENTITIES[e] ?? e);

// Each subplot's axes, title and tab. There is none unless every subplot has two axes of its own.
function subplots(layout) {
  const keys = Object.keys(layout).filter((key) => /^yaxis\d*$/.test(key));
  const found = keys.map((key, index) => {
    const y = key.replace("axis", "");
    const title = bare(layout.annotations?.find((note) => note.name === "title" && refOf(note.yref, "y") === y)?.text);
    return { x: layout[key].anchor ?? "x", y, title, tab: layout.meta?.tabs?.[index] || title.split(/[,:]| at | by /)[0] || `Plot ${index + 1}` };
  });
  const apart = new Set(found.map(({ x }) => x)).size === found.length && found.every(({ x }) => layout[axisKey(x)]);
  return apart && !keys.some((key) => layout[key].overlaying) ? found : [];
}

let ruler;
function textWidth(text, size, layout, weight = "") {
  ruler ??= make("canvas").getContext("2d");
  ruler.font = `${weight} ${size}px ${layout.template?.layout?.font?.family ?? "sans-serif"}`;
  return ruler.measureText(bare(text)).width;
}

function wrapped(text, width, measure) {
  const lines = [];
  for (const word of text.split(" ")) {
    if (lines.length && measure(`${lines.at(-1)} ${word}`) <= width) lines[lines.length - 1] += ` ${word}`;
    else lines.push(word);
  }
  return lines;
}

// Shrinks a subplot's title and x caption to its width, or else wraps them. Returns their further lines.
function fitTexts(layout, { x, y }, width) {
  const fit = (holder, size, weight) => {
    if (!holder?.text) return 0;
    const fitting = Math.floor((size * width) / textWidth(holder.text, size, layout, weight));
    if (fitting >= size) return 0;
    holder.font = { ...holder.font, size: Math.max(12, fitting) };
    const lines = wrapped(holder.text, width, (line) => textWidth(line, holder.font.size, layout, weight));
    holder.text = lines.join("<br>");
    return lines.length - 1;
  };
  const title = layout.annotations?.find((note) => note.name === "title" && refOf(note.yref, "y") === y);
  if (title) title.align = "left";
  return { above: fit(title, 14, "bold"), below: fit(layout[axisKey(x)].title, 13, "") };
}

// Plotly would let a further row of the legend run into the subplots' titles.
function legendHeight(data, layout, width) {
  const size = layout.legend?.font?.size ?? 14;
  const named = layout.showlegend === false ? [] : data.filter((trace) => trace.showlegend);
  const widths = named.map((trace) => (layout.legend?.itemwidth ?? 40) + 16 + textWidth(trace.name, size, layout));
  if (!widths.length) return 0;
  const room = width - layout.margin.l - layout.margin.r;
  let [rows, used] = [1, 0];
  for (const entry of widths) [rows, used] = used && used + entry > room ? [rows + 1, entry] : [rows, used + entry];
  // Groups flow like words. Other entries that do not fit on one row go into columns of equal width.
  if (rows > 1 && !named.some((trace) => trace.legendgroup)) rows = Math.ceil(widths.length / Math.max(1, Math.floor(room / Math.max(...widths))));
  return 10 + rows * Math.max(19, 1.3 * size + 3);
}

// Plotly places subplots by fractions, so in a smaller figure their labels would collide.
// This widens the gaps between the subplots along one direction ("x" or "y") by a factor.
function widenGaps(layout, direction, factor) {
  const axes = Object.keys(layout).filter((key) => key.startsWith(`${direction}axis`) && layout[key].domain);
  const gaps = [];
  let covered = 0;
  for (const [start, end] of axes.map((key) => layout[key].domain).sort((a, b) => a[0] - b[0])) {
    if (start > covered && covered > 0) gaps.push([covered, start]);
    covered = Math.max(covered, end);
  }
  const gapsBefore = (place) => gaps.reduce((sum, [start, end]) => sum + (end <= place ? end - start : 0), 0);
  const all = gapsBefore(1);
  if (!all) return;
  const wider = Math.min(factor, 0.5 / all);
  const moved = (place) => wider * gapsBefore(place) + ((place - gapsBefore(place)) * (1 - wider * all)) / (1 - all);
  for (const key of axes) layout[key].domain = layout[key].domain.map((place) => Math.max(0, Math.min(1, moved(place))));
}

function sideBySide(data, layout, width, height) {
  const { l, r, t, b } = layout.margin;
  widenGaps(layout, "x", (DESIGNED_WIDTH - l - r) / (width - l - r));
  const further = subplots(layout).map((plot) => {
    const [start, end] = layout[axisKey(plot.x)].domain;
    return fitTexts(layout, plot, (end - start) * (width - l - r) + r - 4);
  });
  const [above, below] = ["above", "below"].map((side) => LINE * Math.max(0, ...further.map((lines) => lines[side])));
  layout.margin = { l, r, t: Math.max(t, 30 + legendHeight(data, layout, width)) + above, b: b + below };
  const stretch = (layout.height - t - b) / (height - layout.margin.t - layout.margin.b);
  widenGaps(layout, "y", stretch * (1 + (above + below) / 74));
  return { data, layout: { ...layout, width, height } };
}

// Only the given subplots, one under another. Without a height, each gets what it needs.
function stacked(all, layout, width, height, plots) {
  const kept = new Set(plots.map(({ y }) => y));
  const belongs = (item) => !refOf(item.yref, "paper").startsWith("y") || kept.has(refOf(item.yref, "y"));
  for (const { x, y } of subplots(layout).filter(({ y }) => !kept.has(y))) for (const ref of [x, y]) delete layout[axisKey(ref)];
  layout.annotations = layout.annotations?.filter(belongs);
  layout.shapes = layout.shapes?.filter(belongs);
  // A curve's entry in the legend may belong to a subplot that is not shown.
  const unlisted = new Set(all.filter((trace) => trace.showlegend).map((trace) => trace.name));
  const data = all.filter((trace) => kept.has(trace.yaxis ?? "y")).map((trace) => ({ ...trace, showlegend: unlisted.delete(trace.name) }));

  const titled = plots.some(({ y }) => titleOf(layout[axisKey(y)]));
  const names = plots.flatMap(({ y }) => layout[axisKey(y)].ticktext ?? data.flatMap((trace) => (trace.yaxis === y && trace.y) || []));
  const widest = Math.max(0, ...names.filter((name) => typeof name === "string").map((name) => textWidth(name, 12, layout)));
  layout.margin = { l: Math.max(48, Math.min(widest + 12, width / 2)) + (titled ? 14 : 0), r: 16 };
  layout.legend = { ...layout.legend, itemwidth: 30, font: { size: 12 } };
  const across = width - layout.margin.l - 4;
  const further = plots.map((plot) => fitTexts(layout, plot, across - 8));
  for (const note of layout.annotations ?? []) {
    if (note.name !== "title" && note.text) note.text = wrapped(note.text, across - 24, (line) => textWidth(line, note.font?.size ?? 12, layout)).join("<br>");
  }
  const gaps = further.slice(1).map(({ above }, index) => 74 + LINE * (above + further[index].below));
  layout.margin.t = 26 + legendHeight(data, layout, width) + LINE * further[0].above;
  layout.margin.b = 44 + LINE * further.at(-1).below;
  const fixed = layout.margin.t + layout.margin.b + gaps.reduce((a, b) => a + b, 0);
  const each = Math.max(plots.length > 1 ? 95 : 140, height ? (height - fixed) / plots.length : 190);
  const inner = each * plots.length + fixed - layout.margin.t - layout.margin.b;
  let top = inner;
  plots.forEach(({ x, y }, index) => {
    Object.assign(layout[axisKey(x)], { domain: [0, 1], automargin: true });
    Object.assign(layout[axisKey(y)], { domain: [Math.max(0, (top - each) / inner), Math.min(1, top / inner)], automargin: true });
    top -= each + gaps[index];
  });
  return { data, layout: { ...layout, width, height: Math.round(each * plots.length + fixed) } };
}

// The figure at another size. Its own layout is designed for its height and DESIGNED_WIDTH.
// On a narrow screen `tab` picks some subplots. A figure that `Chart` did not make only gets the size.
function fitted({ data, layout: designed }, width, height, tab) {
  const layout = structuredClone(designed);
  const plots = layout.meta?.tabs ? subplots(layout).filter((plot) => !tab || plot.tab === tab) : [];
  // Dragging to zoom would stop a finger from scrolling the page.
  if (matchMedia("(pointer: coarse)").matches) layout.dragmode = false;
  if (!plots.length) return { data, layout: { ...layout, width, height: height ?? layout.height ?? 450 } };
  return width < NARROW ? stacked(data, layout, width, height, plots) : sideBySide(data, layout, width, height ?? layout.height);
}

const isDark = () => document.body.dataset.jpThemeLight === "false";

// The colours of style.py on a dark ground. Any other that is too dark to see there is lightened.
const NIGHT = { white: "#111111", "#1f2933": "#e6e9ed", "#5f6b7a": "#aab3bf", "#b8c0ca": "#616a75", "#e8ebef": "#2b3036" };
function themed(figure) {
  if (!isDark()) return figure;
  function night(colour) {
    if (typeof colour !== "string") return colour;
    if (NIGHT[colour]) return NIGHT[colour];
    const hex = colour.match(/^#(..)(..)(..)$/)?.slice(1).map((pair) => parseInt(pair, 16));
    const [r, g, b, opacity = 1] = hex ?? colour.match(/^rgba?\((.*)\)$/)?.[1].split(",").map(Number) ?? [];
    const light = 0.3 * r + 0.59 * g + 0.11 * b;
    return light < 110 ? `rgba(${[r, g, b].map((part) => Math.round(part + ((255 - part) * (150 - light)) / (255 - light)))},${opacity})` : colour;
  }
  return JSON.parse(JSON.stringify(figure, (key, value) => (!/color/.test(key) ? value : Array.isArray(value) ? value.map(night) : night(value))));
}

const MOST_ROWS = 200;
const WHOLE = new Intl.NumberFormat("en", { maximumFractionDigits: 0 });
const [DECIMAL, PERCENT] = ["decimal", "percent"].map((style) => new Intl.NumberFormat("en", { style, maximumSignificantDigits: 4 }));
// A table for each subplot: a row for each x, and a column for each series.
function numberTables({ data, layout }) {
  const plots = subplots(layout);
  return (plots.length ? plots : [{ title: bare(layout.title?.text) }]).flatMap(({ x = "x", y, title }) => {
    const listed = (trace) => Array.isArray(trace.x) && Array.isArray(trace.y) && trace.x.length && trace.hoverinfo !== "skip";
    const traces = data.filter((trace) => (!y || (trace.yaxis ?? "y") === y) && listed(trace));
    if (!traces.length) return [];
    const lying = traces[0].orientation === "h";
    const [along, up] = (lying ? [y ?? "y", x] : [x, y ?? "y"]).map((ref) => layout[axisKey(ref)] ?? {});
    const shown = (value, axis) => {
      const label = axis.ticktext?.[axis.tickvals?.indexOf(value)];
      if (label !== undefined || typeof value !== "number") return bare(label ?? value);
      return (Math.abs(value) >= 1000 ? WHOLE : axis.tickformat?.endsWith("%") ? PERCENT : DECIMAL).format(value);
    };
    const rows = new Map();
    traces.forEach((trace, column) => {
      const [places, values] = lying ? [trace.y, trace.x] : [trace.x, trace.y];
      places.forEach((place, index) => {
        if (place === null || values[index] === null) return;
        const key = shown(place, along);
        if (!rows.has(key)) rows.set(key, { place, cells: traces.map(() => []) });
        rows.get(key).cells[column].push(shown(values[index], up));
      });
    });
    // A trace without a name says what it is when hovered over.
    const names = traces.map((trace) => bare(trace.name ?? trace.hovertemplate?.split("%{")[0].replace(/[: ]+$/, "")) || bare(titleOf(up)) || "value");
    const head = make("tr", {}, ...[bare(titleOf(along)) || "at", ...names].map((name) => make("th", { scope: "col" }, name)));
    const step = Math.ceil(rows.size / MOST_ROWS);
    const body = [...rows]
      .sort(([, a], [, b]) => a.place - b.place || 0)
      .filter((_, index) => index % step === 0)
      .map(([key, { cells }]) => make("tr", {}, make("th", { scope: "row" }, key), ...cells.map((cell) => make("td", {}, cell.join(", ")))));
    const caption = `${title || "The plot’s numbers"}${step > 1 ? ` (one row in ${step})` : ""}`;
    return [make("table", {}, make("caption", {}, caption), make("thead", {}, head), make("tbody", {}, ...body))];
  });
}

// A still figure in a box, redrawn when the box's width changes.
function drawStill(box, figure) {
  const unseen = "position:absolute;width:1px;height:1px;overflow:hidden;clip-path:inset(50%)";
  const [plot, numbers] = [make("div"), make("div", { className: "rs-numbers", style: unseen }, ...numberTables(figure))];
  box.replaceChildren(plot, numbers);
  box.style.position = "relative";
  let width = 0;
  function draw() {
    if (!box.clientWidth || width === box.clientWidth) return;
    const { data, layout } = fitted(figure, (width = box.clientWidth));
    box.style.height = `${layout.height}px`;
    Plotly.react(plot, { data, layout, frames: figure.frames, config: { displaylogo: false, displayModeBar: width < NARROW ? false : "hover" } });
  }
  draw();
  new ResizeObserver(() => requestAnimationFrame(draw)).observe(box);
}
