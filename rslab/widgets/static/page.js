// A page, apart from how its messages travel.
//
// `mount(el, {spec, values, view})` draws one, and returns it. Its `attach(transport)` brings it to life.
// A transport is {send(message, _, buffers), on("msg:custom", receive), off(…)}, as a widget's model is.
// The page sends "hello", "change" and "csv". It gets "values", "heard", "view", "end" and "csv": see _session.py.
//
// The root's data-state is "working", "settled" or "error". Its data-asked numbers the last request,
// and data-drawn the one whose result is on the screen.

const PATIENCE_MS = 20000;
// A view that was passed sooner, on the way to another, is no yardstick for the next.
const REST_MS = 1000;
const SMALLEST_PLOT = 380;
// Room for the sentence and the buttons, so that a whole page fits the window.
const UNDER_THE_PLOT = 116;
const NOTEBOOK_BARS = 130;

const inSight = (control, values) => Object.entries(control.when).every(([name, wanted]) => [values[name]].flat().some((value) => wanted.includes(value)));

// The link of links.py. It is written here too, so that the address need not wait for Python.
function linkOf(controls, values) {
  const text = (value) => String(value ?? "");
  const listed = controls.filter((each) => each.linked && (inSight(each, values) || text(values[each.name]) !== text(each.default)));
  const query = new URLSearchParams([["v", "1"], ...listed.map(({ name }) => [name, text(values[name])])]);
  return String(query).replaceAll("%2C", ",").replaceAll("%3A", ":");
}

function address(query) {
  const url = new URL(location.href);
  const token = url.searchParams.get("token");
  url.search = query + (token ? `&token=${encodeURIComponent(token)}` : "");
  return url.href;
}

function mount(el, { spec, values: opening, view: first }) {
  const asker = uniqueId() + Math.random();
  const values = { ...Object.fromEntries(spec.controls.map((control) => [control.name, control.default])), ...opening };
  let [transport, unsent, silence] = [null, [], null];
  // `moves` counts the requests of Python and of this widget's other copies too.
  let [ticket, moves, adjust, painted] = [0, 0, {}, Promise.resolve()];
  let [shown, earlier, retry] = [null, null, null];

  const controls = controlPanel(spec, change, (message) => setState("error", message));
  const plot = plotter(spec, tallest);
  const results = resultPanel(spec, plot.tools, () => send({ type: "csv", asker }));
  const notice = make("p", { className: "rs-notice", role: "status" }, spec.notice);
  const error = make("p", { className: "rs-error", role: "alert" });
  const stage = make("div", { className: "rs-stage" }, plot.tabs, error, plot.element);
  const header = spec.whole && make("header", {}, make("h1", {}, spec.title), spec.lead && make("p", {}, spec.lead));
  const main = make("div", { className: "rs-main" }, notice, controls.above, stage, controls.under, ...results.elements);
  const body = make("div", { className: "rs-body" }, controls.side, main);
  // The classes keep MathJax off visitors' text.
  const root = make("div", { className: "rslab-page tex2jax_ignore mathjax_ignore", role: "group", "aria-label": spec.title || "Live panel" }, header, body);
  controls.side.append(results.aside);
  root.classList.toggle("rs-whole", spec.whole);
  // JupyterLab would take the arrows and letters for its own shortcuts.
  root.onkeydown = (event) => event.ctrlKey || event.metaKey || event.key === "Escape" || event.stopPropagation();
  // On a phone the sentence lies above the sliders, and must not move one from under a finger.
  controls.side.addEventListener("pointerdown", () => {
    results.sentence.style.setProperty("--held", `${results.sentence.offsetHeight}px`);
    const release = () => results.sentence.style.removeProperty("--held");
    for (const end of ["pointerup", "pointercancel"]) addEventListener(end, release, { once: true });
  });
  el.append(root);

  function tallest() {
    if (controls.side.offsetWidth === body.offsetWidth) return Math.max(SMALLEST_PLOT, 0.45 * innerHeight);
    const top = spec.whole && spec.served ? body.getBoundingClientRect().top + scrollY : NOTEBOOK_BARS;
    return Math.max(SMALLEST_PLOT, innerHeight - top - controls.above.offsetHeight - controls.under.offsetHeight - UNDER_THE_PLOT);
  }

  function setState(state, message = "") {
    root.dataset.state = state;
    results.sentence.setAttribute("aria-busy", state === "working");
    setText(error, message);
  }

  // A reload then comes back to the same screen.
  function setAddress(link) {
    clearTimeout(retry);
    if (!spec.whole || !spec.served) return;
    try {
      history.replaceState(null, "", address(link));
    } catch {
      // Safari throws when this is called too often.
      retry = setTimeout(setAddress, 2000, link);
    }
  }

  function send(message, buffers) {
    if (!transport) return unsent.push([message, buffers]);
    if (message.type === "change") silence ??= setTimeout(setState, PATIENCE_MS, "error", "Python does not answer. Unless it is just busy, reload the page.");
    transport.send(message, undefined, buffers);
  }

  function expectNew(changes) {
    moves++;
    controls.show(Object.assign(values, changes), adjust);
    root.dataset.asked = ticket;
    setState("working");
    root.classList.add("rs-stale");
    results.progress.removeAttribute("value");
    results.status.textContent = "Working…";
    notice.textContent = "";
    setAddress(linkOf(spec.controls, values));
  }

  function change(request, buffers) {
    send({ type: "change", ticket: ++ticket, asker, ...request }, buffers);
    expectNew(request.values);
  }

  function show(view) {
    const moved = shown?.moves !== moves;
    const rested = moved && Boolean(shown) && (shown.settled || performance.now() - shown.since > REST_MS);
    if (rested) earlier = shown.view;
    shown = { view, moves, since: moved ? performance.now() : shown.since };
    adjust = view.adjust;
    controls.show(values, adjust);
    root.classList.remove("rs-stale");
    painted = plot.draw(view, { moved, rested }).then(() => (root.dataset.drawn = view.ticket));
    results.show(view, changeInWords(view, earlier), spec.served ? address(view.link) : "");
  }

  const handlers = {
    heard(message) {
      clearTimeout(silence);
      silence = null;
      if (!message.asker || message.asker === asker || message.ticket < ticket) return;
      ticket = message.ticket;
      expectNew(message.values);
    },
    values(message) {
      if (message.ticket < ticket) return;
      root.dataset.asked = ticket = message.ticket ?? ticket;
      controls.show(Object.assign(values, message.values), adjust);
    },
    view(view) {
      if (view.ticket < ticket) return;
      // The kernel's first rough curves must not replace the finished ones that came with the page.
      if (shown?.settled && !moves && view.progress !== null && view.progress < 1 && view.link === shown.view.link) return;
      setState("working");
      show(view);
    },
    async end(message) {
      const ended = moves;
      if (message.ticket >= ticket && shown?.moves === moves && !message.error) shown.settled = true;
      await painted;
      if (message.ticket < ticket || ended !== moves) return;
      results.list(shown?.view.figure);
      setState(message.error ? "error" : "settled", message.error);
      if (message.error || root.classList.contains("rs-stale")) results.status.textContent = "";
      if (message.cut) results.status.append(` ${message.cut}`);
      controls.settled(Boolean(message.error));
      // After an error this is the last link that worked.
      if (moves && shown) setAddress(shown.view.link);
    },
    csv: (message) => message.asker === asker && save(`rslab-${spec.name}.csv`, message.text),
    plotly: (_message, buffers) => receivePlotly(buffers[0]),
  };
  const receive = (message, buffers) => handlers[message.type]?.(message, buffers);

  function attach(to) {
    transport = to;
    transport.on("msg:custom", receive);
    for (const [message, buffers] of unsent.splice(0)) send(message, buffers);
    send({ type: "hello" });
    requestPlotly(() => send({ type: "plotly" }));
  }

  function close() {
    transport?.off("msg:custom", receive);
    clearTimeout(silence);
    controls.settled(true);
    plot.close();
  }

  setState("working");
  root.dataset.asked = ticket;
  controls.show(values, adjust);
  if (first) {
    show({ ...first, ticket });
    shown.settled = true;
    results.list(first.figure);
  }
  return { attach, close };
}

// A widget's view.
function render({ model, el }) {
  const page = mount(el, { spec: model.get("spec") });
  page.attach(model);
  return page.close;
}
