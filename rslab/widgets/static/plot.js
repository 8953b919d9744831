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

function plotter(element, name, tallest) {
  const config = {
    displaylogo: false,
    modeBarButtons: [["toImage", "resetScale2d"]],
    toImageButtonOptions: { filename: `rslab-${name}`, scale: 2 },
    showTips: false,
  };
  let [newest, dirty, drawing, size] = [null, false, null, ""];
  const room = () => [element.clientWidth, Math.min(newest.layout.height, tallest())];

  async function drain() {
    const Plotly = await globalThis.rslabPlotly;
    try {
      // A figure that is out of sight has no width. It is drawn when it gets one.
      while (dirty && element.clientWidth) {
        dirty = false;
        const [width, height] = room();
        size = String([width, height]);
        const layout = { ...structuredClone(newest.layout), width, height, uirevision: newest.ticket + 1 };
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
