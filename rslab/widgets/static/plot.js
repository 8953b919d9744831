// Loads plotly.js once a browser page, and draws the newest figure only.

// Under `rslab serve` the page's head has begun to load the script, and has left this promise.
// Anywhere else the kernel sends it. A kernel that was asked may have died, so a later widget asks again.
function requestPlotly(askKernel) {
  globalThis.rslabPlotly ??= new Promise((resolve) => (globalThis.rslabPlotlyWanted = { resolve, asked: -Infinity }));
  const wanted = globalThis.rslabPlotlyWanted;
  if (!wanted || performance.now() - wanted.asked < 15000) return;
  wanted.asked = performance.now();
  askKernel();
}

function receivePlotly(bytes) {
  const wanted = globalThis.rslabPlotlyWanted;
  if (!wanted) return;
  delete globalThis.rslabPlotlyWanted;
  const src = URL.createObjectURL(new Blob([bytes], { type: "text/javascript" }));
  document.head.append(make("script", { src, onload: () => wanted.resolve(globalThis.Plotly) }));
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
  for (const key of axes) layout[key].domain = layout[key].domain.map((place) => Math.min(1, moved(place)));
}

// The figure's layout at another size. Its own is designed for its height and this width.
const DESIGNED_WIDTH = 930;
const NARROW = 760;
function fitted({ data, layout: designed }, width, height) {
  const layout = { ...structuredClone(designed), width, height };
  // Plotly would let a second row of the legend run into the subplots' titles.
  let filled = 0;
  for (const trace of data.filter((trace) => trace.showlegend)) {
    const entry = 56 + 7 * (trace.name?.length ?? 0);
    if ((filled += entry) > width - 90) [filled, layout.margin.t] = [entry, layout.margin.t + 22];
  }
  if (width < NARROW) layout.annotations.forEach((note) => note.name === "title" && (note.font.size = 12));
  const { l, r, t, b } = layout.margin;
  widenGaps(layout, "x", (DESIGNED_WIDTH - l - r) / (width - l - r));
  widenGaps(layout, "y", (designed.height - designed.margin.t - b) / (height - t - b));
  return layout;
}

function plotter(element, name, tallest) {
  const config = {
    displaylogo: false,
    modeBarButtons: [["toImage", "resetScale2d"]],
    toImageButtonOptions: { filename: `rslab-${name}`, scale: 2 },
    showTips: false,
  };
  let [newest, dirty, drawing, size] = [null, false, null, ""];
  function room() {
    const grown = newest.layout.height * Math.min(1.4, Math.max(1, element.clientWidth / DESIGNED_WIDTH));
    return [element.clientWidth, Math.round(Math.min(grown, tallest()))];
  }

  async function drain() {
    const Plotly = await globalThis.rslabPlotly;
    try {
      // A figure that is out of sight has no width. It is drawn when it gets one.
      while (dirty && element.clientWidth) {
        dirty = false;
        const [width, height] = room();
        size = String([width, height]);
        const layout = { ...fitted(newest, width, height), uirevision: newest.ticket + 1 };
        // Dragging to zoom would stop a finger from scrolling the page.
        if (matchMedia("(pointer: coarse)").matches) layout.dragmode = false;
        await Plotly.react(element, newest.data, layout, config);
      }
    } finally {
      drawing = null;
    }
  }

  function draw(figure, ticket) {
    element.hidden = !figure;
    if (!figure) return Promise.resolve();
    [newest, dirty] = [{ ...figure, ticket }, true];
    return (drawing ??= drain());
  }

  const refit = () => newest && !element.hidden && (dirty || size !== String(room())) && draw(newest, newest.ticket);
  const observer = new ResizeObserver(() => requestAnimationFrame(refit));
  observer.observe(element);
  addEventListener("resize", refit);
  function close() {
    observer.disconnect();
    removeEventListener("resize", refit);
    globalThis.rslabPlotly.then((Plotly) => Plotly.purge(element));
  }
  return { draw, close };
}
