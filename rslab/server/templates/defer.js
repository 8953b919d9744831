// Registers `modules` with plotly now, and what `others()` returns once it may be needed. See plotly_js.py.
function defer(Plotly, modules, others) {
  Plotly.register(modules);
  const known = [undefined, "scatter", ...modules.map((module) => module.name)];
  const asksForMore = (figure) => (figure?.data ?? figure ?? []).some?.((trace) => !known.includes(trace.type));
  for (const name of ["newPlot", "react", "addTraces", "addFrames", "restyle", "update", "toImage"]) {
    const own = Plotly[name];
    const drawsAnew = name === "newPlot" || name === "react";
    Plotly[name] = (...given) => {
      if (!drawsAnew || asksForMore(given[1])) Plotly.register(others());
      return own(...given);
    };
  }
}
