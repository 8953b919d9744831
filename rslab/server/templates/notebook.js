// Fetch and run plotly while the kernel starts. The figures wait for this promise.
function loadPlotly(url) {
  return new Promise((resolve, reject) => {
    const script = Object.assign(document.createElement("script"), { src: url, onerror: reject });
    script.onload = () => resolve(window.Plotly);
    document.head.append(script);
  });
}

// End the kernel with the tab, and say so when it ends first.
function followKernel(base, id) {
  // Voilà does this on "beforeunload", which tablets never send.
  addEventListener("pagehide", () => navigator.sendBeacon(`${base}voila/api/shutdown/${id}`));
  addEventListener("pageshow", (event) => event.persisted && location.reload());

  async function check() {
    const status = await fetch(`${base}voila/api/status/${id}`)
      .then((response) => response.json())
      .catch(() => ({ running: false }));
    document.getElementById("site-ended").hidden = status.running;
  }
  setInterval(check, 5000);
}

// The widget manager looks for a widget for two seconds, and then gives up for good without a last look.
// On a busy computer the widget arrives in that last pause. Voilà sets `jupyterapp` just before the first look.
Object.defineProperty(window, "jupyterapp", {
  configurable: true,
  set(app) {
    Object.defineProperty(window, "jupyterapp", { value: app });
    const manager = app.widgetManager;
    if (!manager) return;
    const find = manager.get_model.bind(manager);
    manager.get_model = (id) => find(id).catch((error) => (manager.has_model(id) ? find(id) : Promise.reject(error)));
  },
});

// A wide table or formula scrolls by itself, so the keyboard must be able to reach it.
addEventListener("DOMContentLoaded", () =>
  new ResizeObserver(() => {
    for (const box of document.querySelectorAll(".jp-RenderedHTMLCommon")) if (box.scrollWidth > box.clientWidth) box.tabIndex = 0;
  }).observe(document.querySelector("main")),
);

// Voilà calls these two: while a cell takes long, and when its own scripts have started.
window.voila_heartbeat = () => {};
window.voila_finish = () => document.getElementById("site-loading")?.remove();
window.cellLoaded = true;
