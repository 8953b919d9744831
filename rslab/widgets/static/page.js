// The page around the controls and the plot, and its messages to and from _live.py.
// The root's data-state is "working", "settled" or "error". Its data-asked numbers the last request,
// and data-drawn the one whose result is on the screen.

const PATIENCE_MS = 20000;
const SMALLEST_PLOT = 400;
// Room for the sentence and the buttons, so that a whole page fits the window.
const UNDER_THE_PLOT = 112;
const NOTEBOOK_BARS = 130;

function save(name, content) {
  // The byte order mark makes spreadsheets read the file as UTF-8.
  const href = URL.createObjectURL(new Blob(["\ufeff", content], { type: "text/csv" }));
  make("a", { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60000);
}

function copyable(label) {
  const code = make("pre", { tabIndex: 0, role: "group", "aria-label": label });
  const copy = make("button", { type: "button", "aria-label": `Copy: ${label}` }, "Copy");
  copy.onclick = async () => {
    getSelection().selectAllChildren(code);
    // The clipboard API is missing on plain http, which is what a classroom has.
    if (navigator.clipboard) await navigator.clipboard.writeText(code.textContent).catch(() => document.execCommand("copy"));
    else document.execCommand("copy");
    copy.textContent = "Copied";
    setTimeout(() => (copy.textContent = "Copy"), 1500);
  };
  const element = make("div", { className: "rs-code" }, make("div", { className: "rs-line" }, make("b", {}, label), copy), code);
  return { element, show: (content) => ((element.hidden = !content), setText(code, content)) };
}

function setText(element, content) {
  if (element.textContent !== content) element.textContent = content;
}

function setMarkup(element, markup) {
  if (element.shownMarkup !== markup) element.innerHTML = element.shownMarkup = markup;
}

function address(query) {
  const token = new URLSearchParams(location.search).get("token");
  return `${location.origin}${location.pathname}?${query}${token ? `&token=${encodeURIComponent(token)}` : ""}`;
}

function presetMenu(presets, change) {
  const select = make("select", {}, new Option("your own", ""), ...presets.map(([label], index) => new Option(label, index)));
  select.options[0].disabled = true;
  select.onchange = () => change(presets[select.value][1]);
  function show(values) {
    const matches = ([, preset]) => Object.keys(preset).every((name) => String(preset[name] ?? "") === String(values[name] ?? ""));
    if (select.value === "" || !matches(presets[select.value])) select.selectedIndex = presets.findIndex(matches) + 1;
  }
  return { element: make("div", { className: "rs-control rs-menu rs-presets" }, caption({ words: "preset" }, select), select), show };
}

// Builds the controls, and sorts them into the places side, above and under.
function controlPanel(spec, change, refuse) {
  const places = Object.fromEntries(["side", "above", "under"].map((place) => [place, make("div", { className: `rs-${place}` })]));
  const presets = spec.presets.length ? presetMenu(spec.presets, (values) => change({ values })) : null;
  if (presets) places.side.append(presets.element);
  const folds = new Map();
  let current = {};
  const parts = spec.controls.map((control) => {
    // Arrow keys pass through a menu's options, so leaving one takes back what it set and nobody has touched.
    let loans = [];
    function changed(value, buffers) {
      const returned = Object.fromEntries(loans.filter(([name, lent]) => current[name] === lent).map(([name, , own]) => [name, own]));
      const sets = control.sets?.[value] ?? {};
      loans = Object.entries(sets).map(([name, lent]) => [name, lent, { ...current, ...returned }[name]]);
      change({ values: { ...returned, ...sets, [control.name]: value } }, buffers);
    }
    const pressed = () => change({ values: {}, press: control.name });
    const part = BUILDERS[control.kind](control, control.kind === "button" ? pressed : changed, refuse);
    const hint = control.hint && make("small", {}, control.hint);
    const row = make("div", { className: `rs-control rs-is-${control.kind}`, "data-control": control.name }, part.element, hint);
    if (control.fold && !folds.has(control.fold)) folds.set(control.fold, make("details", {}, make("summary", {}, control.fold)));
    (folds.get(control.fold) ?? places[control.place]).append(row);
    return { ...part, control, row };
  });
  places.side.append(...folds.values());
  function show(values, adjust) {
    current = values;
    for (const part of parts) {
      const now = adjust[part.control.name] ?? part.control;
      part.row.hidden = !Object.entries(now.when).every(([name, wanted]) => [values[name]].flat().some((value) => wanted.includes(value)));
      part.show(values[now.name], now);
    }
    for (const fold of folds.values()) fold.hidden = !fold.querySelector(".rs-control:not([hidden])");
    presets?.show(values);
  }
  return { ...places, show, settled: (failed) => parts.forEach((part) => part.settled?.(failed)) };
}

// Everything that is written under the plot.
function resultPanel(spec, download) {
  const sentence = make("p", { className: "rs-sentence", "aria-live": "polite" });
  const notes = make("ul", { className: "rs-notes" });
  const extra = make("div", { className: "rs-extra" });
  const aside = make("div", { className: "rs-extra rs-aside" });
  const status = make("span", { className: "rs-status" }, "Starting…");
  const progress = make("progress", { "aria-label": "Progress" });
  const csv = make("button", { type: "button", hidden: true, onclick: download }, spec.download);
  const [link, python, command] = ["Link to this screen", "Python", "Command line"].map(copyable);
  const repeat = make("div", { className: "rs-repeat", hidden: true }, link.element, python.element, command.element);
  const share = make("button", { type: "button", hidden: !spec.whole, "aria-expanded": false }, "Link and code");
  share.onclick = () => {
    share.ariaExpanded = repeat.hidden;
    repeat.hidden = !repeat.hidden;
    repeat.scrollIntoView({ block: "nearest" });
  };
  function show(view) {
    // A line must not break inside "σ = 2" or "96.3 ± 0.2%".
    const pieces = view.sentence.split(/(\S{1,14} [=±−] \S{1,14})/);
    if (sentence.textContent !== view.sentence) {
      sentence.replaceChildren(...pieces.map((piece, index) => (index % 2 ? make("span", {}, piece) : piece)));
    }
    sentence.dataset.tone = view.tone;
    notes.replaceChildren(...view.notes.map((note) => make("li", {}, note)));
    setMarkup(extra, view.html);
    setMarkup(aside, view.aside);
    status.textContent = view.status;
    if (view.progress !== null) progress.value = view.progress;
    csv.hidden = !view.csv;
    link.show(spec.served ? address(view.link) : "");
    python.show(view.python);
    command.show(view.command);
  }
  const bar = make("div", { className: "rs-bar" }, csv, share, progress, status);
  return { elements: [sentence, bar, repeat, notes, extra], aside, sentence, status, progress, show };
}

function render({ model, el }) {
  const spec = model.get("spec");
  const asker = uniqueId() + Math.random();
  const values = {};
  let [ticket, adjust, link, painted, silence] = [0, {}, "", Promise.resolve(), null];

  const controls = controlPanel(spec, change, (message) => setState("error", message));
  const results = resultPanel(spec, () => model.send({ type: "csv", asker }));
  const notice = make("p", { className: "rs-notice", role: "status" }, spec.notice);
  const error = make("p", { className: "rs-error", role: "alert" });
  const figure = make("div", { className: "rs-plot", role: "figure", "aria-label": `Plot: ${spec.title}` });
  const stage = make("div", { className: "rs-stage" }, error, figure);
  const header = spec.whole && make("header", {}, make("h1", {}, spec.title), spec.lead && make("p", {}, spec.lead));
  const main = make("div", { className: "rs-main" }, notice, controls.above, stage, controls.under, ...results.elements);
  const body = make("div", { className: "rs-body" }, controls.side, main);
  const root = make(
    "section",
    // The classes keep MathJax off visitors' text.
    { className: "rslab-page tex2jax_ignore mathjax_ignore", "aria-label": spec.title },
    header,
    body,
  );
  controls.side.append(results.aside);
  root.classList.toggle("rs-whole", spec.whole);
  // JupyterLab would take the arrows and letters for its own shortcuts.
  root.onkeydown = (event) => event.ctrlKey || event.metaKey || event.key === "Escape" || event.stopPropagation();
  el.append(root);

  function tallest() {
    const stacked = controls.side.offsetWidth === body.offsetWidth ? controls.side.offsetHeight + 10 : 0;
    const top = stacked + (spec.whole && spec.served ? body.getBoundingClientRect().top + scrollY : NOTEBOOK_BARS);
    const taken = top + controls.above.offsetHeight + controls.under.offsetHeight + UNDER_THE_PLOT;
    return Math.max(SMALLEST_PLOT, innerHeight - taken);
  }
  const plot = plotter(figure, spec.name, tallest);

  function setState(state, message = "") {
    root.dataset.state = state;
    results.sentence.ariaBusy = state === "working";
    setText(error, message);
  }

  function change(request, buffers) {
    Object.assign(values, request.values);
    root.dataset.asked = ++ticket;
    model.send({ type: "change", ticket, ...request }, undefined, buffers);
    controls.show(values, adjust);
    setState("working");
    root.classList.add("rs-stale");
    results.progress.removeAttribute("value");
    results.status.textContent = "Working…";
    notice.textContent = "";
    silence ??= setTimeout(setState, PATIENCE_MS, "error", "Python does not answer. Unless it is just busy, reload the page.");
  }

  const handlers = {
    heard() {
      clearTimeout(silence);
      silence = null;
    },
    values(message) {
      root.dataset.asked = ticket = Math.max(ticket, message.ticket ?? 0);
      controls.show(Object.assign(values, message.values), adjust);
    },
    view(view) {
      if (view.ticket < ticket) return;
      ({ adjust, link } = view);
      controls.show(values, adjust);
      setState("working");
      root.classList.remove("rs-stale");
      painted = plot.draw(view.figure, view.ticket).then(() => (root.dataset.drawn = view.ticket));
      results.show(view);
    },
    async end(message) {
      await painted;
      if (message.ticket < ticket) return;
      setState(message.error ? "error" : "settled", message.error);
      if (message.error || root.classList.contains("rs-stale")) results.status.textContent = "";
      if (message.cut) results.status.append(` ${message.cut}`);
      controls.settled(Boolean(message.error));
      // A reload then comes back to the same screen. Safari throws when this is called too often.
      try {
        if (ticket && link && spec.whole && spec.served) history.replaceState(null, "", address(link));
      } catch {}
    },
    csv: (message) => message.asker === asker && save(`rslab-${spec.name}.csv`, message.text),
    plotly: (_message, buffers) => receivePlotly(buffers[0]),
  };
  const receive = (message, buffers) => handlers[message.type]?.(message, buffers);
  model.on("msg:custom", receive);
  setState("working");
  spec.controls.forEach((control) => (values[control.name] = control.default));
  controls.show(values, adjust);
  model.send({ type: "hello" });
  requestPlotly(() => model.send({ type: "plotly" }));
  return () => {
    model.off("msg:custom", receive);
    controls.settled(true);
    plot.close();
  };
}

export default { render };
