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

// `tallest()` is the height that the page can spare.
function plotter(spec, tallest) {
  const element = make("div", { className: "rs-plot", role: "figure", "aria-label": `Plot: ${spec.title || "live"}` });
  const tabs = make("div", { className: "rs-subplots", role: "group", "aria-label": "Plots", hidden: true });
  const box = make("input", { type: "checkbox", onchange: () => rescale(box.checked) });
  const scale = make("label", { className: "rs-scale", hidden: true }, box, "Log scale");
  const refit = make("button", { type: "button", hidden: true, onclick: () => rescale(log) }, "Fit the axes");
  const config = {
    displaylogo: false,
    modeBarButtons: [["toImage", "resetScale2d"]],
    toImageButtonOptions: { filename: `rslab-${spec.name}`, scale: 2 },
    showTips: false,
  };
  let [newest, earlier, log, tab, revision] = [null, null, null, "", 0];
  let [dirty, drawing, drawnFor] = [false, null, ""];

  function room() {
    const width = element.clientWidth;
    const grown = (newest.figure.layout.height ?? 450) * Math.min(1.4, Math.max(1, width / DESIGNED_WIDTH));
    return [width, Math.round(width < NARROW ? Math.max(230, Math.min(330, 0.36 * innerHeight)) : Math.min(grown, tallest())), isDark()];
  }

  // The figure as it is shown at any size. It notes its ranges, which the next one may hold.
  function composed() {
    const figure = onChosenScale(newest.figure, log);
    const shown = earlier ? withGhosts(figure, { ...earlier.figure, held: earlier.held }, newest.rough) : figure;
    newest.held = shown.layout;
    const spanOf = (layout, y) => layout[axisKey(y)].range?.reduce((from, to) => Math.abs(to - from));
    refit.hidden = !subplots(figure.layout).some(({ y }) => spanOf(shown.layout, y) > 2 * spanOf(figure.layout, y));
    scale.hidden = !figure.layout.meta?.scalable?.length;
    if (!scale.hidden) box.checked = figure.layout[axisKey(figure.layout.meta.scalable[0])].type === "log";
    return shown;
  }

  function showTabs(layout, narrow) {
    const names = narrow && layout.meta?.tabs ? [...new Set(subplots(layout).map((plot) => plot.tab))] : [];
    tabs.hidden = names.length < 2;
    if (String(names) !== tabs.dataset.names) {
      tabs.dataset.names = names;
      const choose = (name) => ((tab = name), redraw());
      tabs.replaceChildren(...names.map((name) => make("button", { type: "button", onclick: () => choose(name) }, name)));
    }
    const chosen = [tab, layout.meta?.opens, names[0]].find((name) => names.includes(name));
    for (const button of tabs.children) button.setAttribute("aria-pressed", button.textContent === chosen);
    return chosen;
  }

  async function drain() {
    const Plotly = await globalThis.rslabPlotly;
    try {
      // A figure that is out of sight has no width. It is drawn when it gets one.
      while (dirty && newest && element.clientWidth) {
        dirty = false;
        const [width, height] = room();
        drawnFor = String(room());
        const figure = composed();
        const { data, layout } = themed(fitted(figure, width, height, showTabs(figure.layout, width < NARROW)));
        await Plotly.react(element, data, { ...layout, uirevision: revision }, width < NARROW ? { ...config, displayModeBar: false } : config);
      }
    } finally {
      drawing = null;
    }
  }

  function redraw() {
    dirty = true;
    return (drawing ??= drain());
  }

  function rescale(wanted) {
    log = wanted;
    if (earlier) earlier = { ...earlier, held: null };
    revision++;
    redraw();
  }

  // `moved` says that this is the first view of new settings, and `rested` that the last one is to linger.
  function draw(view, { moved, rested }) {
    if (rested) earlier = spec.controls.some((control) => control.kind === "player") ? null : newest;
    if (moved) revision++;
    element.hidden = !view.figure;
    newest = view.figure && { figure: view.figure, rough: view.progress !== null && view.progress < 1 };
    if (newest) return redraw();
    tabs.hidden = scale.hidden = refit.hidden = true;
    return Promise.resolve();
  }

  const adapt = () => newest && (dirty || drawnFor !== String(room())) && redraw();
  const sizes = new ResizeObserver(() => requestAnimationFrame(adapt));
  const themes = new MutationObserver(adapt);
  sizes.observe(element);
  themes.observe(document.body, { attributeFilter: ["data-jp-theme-light"] });
  addEventListener("resize", adapt);
  function close() {
    sizes.disconnect();
    themes.disconnect();
    removeEventListener("resize", adapt);
    globalThis.rslabPlotly.then((Plotly) => Plotly.purge(element));
  }
  return { element, tabs, tools: [scale, refit], draw, close };
}
