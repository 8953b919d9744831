// Keeps the still of _still.py up to date, and out of sight while the widget lives.
// It belongs to the model and not to a view, since JupyterLab need not draw a cell that is scrolled away.

// Drawing the image holds up the browser, so it waits for a pause.
const STILL_AFTER_MS = 250;

function initialize({ model }) {
  const spec = model.get("spec");
  if (!spec.still) return undefined;
  const hiding = make("style", {}, `.${spec.still}, .jp-OutputArea-child:has(.${spec.still}) { display: none !important; }`);
  let [view, timer, moves] = [null, null, 0];

  async function sendStill() {
    const [shown, asked] = [view, moves];
    let svg = "";
    if (shown.figure) {
      requestPlotly(() => model.send({ type: "plotly" }));
      const Plotly = await globalThis.rslabPlotly;
      const figure = fitted(structuredClone(shown.figure), DESIGNED_WIDTH);
      svg = await Plotly.toImage(figure, { format: "svg", imageDataOnly: true, width: DESIGNED_WIDTH, height: figure.layout.height });
    }
    const names = spec.controls.length ? spec.controls.map(({ name }) => name) : Object.keys(shown.settings);
    const settings = names.map((name) => shown.settings[name]).filter(Boolean).join(" · ");
    if (asked === moves) model.send({ type: "still", svg, settings, sentence: shown.sentence });
  }

  function receive(message, buffers) {
    // A model that was restored from a saved notebook hears nothing, and its still stays in sight.
    if (!hiding.isConnected) document.head.append(hiding);
    if (message.type === "plotly") receivePlotly(buffers[0]);
    if (message.type === "view") view = message;
    if (message.type === "heard") moves++;
    if (message.type === "heard" || message.type === "end") clearTimeout(timer);
    if (message.type === "end" && view && !message.error) timer = setTimeout(sendStill, STILL_AFTER_MS);
  }
  model.on("msg:custom", receive);
  model.send({ type: "hello" });
  return () => {
    clearTimeout(timer);
    hiding.remove();
  };
}
