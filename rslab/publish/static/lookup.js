// Stands in for the kernel behind a published page: it answers the front end's messages with stored views.
// The views come from panel.py, and the keys that name them from grid.py.

(() => {
  const KEPT = 64;
  const loaded = new Map();

  globalThis.rslabStored = (packed) => document.currentScript.deliver(packed);

  async function unpack(packed) {
    const bytes = Uint8Array.from(atob(packed), (letter) => letter.charCodeAt(0));
    return new Response(new Blob([bytes]).stream().pipeThrough(new DecompressionStream("gzip"))).json();
  }

  function fetchScript(root, name) {
    const script = Object.assign(document.createElement("script"), { src: `${root}views/${name}.js` });
    return new Promise((resolve, reject) => {
      Object.assign(script, { deliver: resolve, onload: reject, onerror: reject });
      document.head.append(script);
    }).finally(() => script.remove());
  }

  function load(root, name) {
    const stored =
      loaded.get(name) ??
      fetchScript(root, name)
        .then(unpack)
        .catch(() => {
          loaded.delete(name);
          return { error: "This view could not be loaded. The site may be incomplete, or the connection lost." };
        });
    loaded.delete(name);
    loaded.set(name, stored);
    if (loaded.size > KEPT) loaded.delete(loaded.keys().next().value);
    return stored;
  }

  // Whether two values agree, where either may be a link's text: "1.0" is 1, and "kn,mss" is ["mss", "kn"].
  function same(one, other) {
    const [a, b] = [one, other].map((value) => String(value ?? "").split(",").sort().join());
    return a === b || (a !== "" && b !== "" && Number(a) === Number(b));
  }

  function shelf(panel, root) {
    const controls = Object.fromEntries(panel.spec.controls.map((control) => [control.name, control]));
    const inSight = (name, values) =>
      Object.entries(controls[name].when).every(([other, options]) => [values[other]].flat().some((value) => options.includes(value)));
    const place = (stops, value) => stops.findIndex((stop) => same(stop, value));

    function find(values, take) {
      const places = panel.axes.map(([name, stops]) => place(stops, inSight(name, values) ? values[name] : panel.start[name]));
      const missing = panel.axes[places.indexOf(-1)];
      if (!missing) return load(root, `${panel.folder}/${[...places, take].join("-")}`);
      const { kind, words } = controls[missing[0]];
      return { error: kind === "checks" ? `Tick at least one of “${words}”.` : `This site does not hold that value of “${words}”.` };
    }

    // What one step of any slider leads to.
    function fetchNeighbours(values, take) {
      for (const [name, stops] of panel.axes.filter(([name]) => controls[name].kind === "slider")) {
        const now = place(stops, values[name]);
        for (const stop of [stops[now - 1], stops[now + 1]]) if (stop !== undefined) find({ ...values, [name]: stop }, take);
      }
    }
    return { find, fetchNeighbours };
  }

  // The setting that a link names, or the nearest that the site holds, with a notice that says so.
  async function opening(panel, find) {
    const link = new URLSearchParams(panel.spec.whole && !panel.still ? location.search : "");
    const plain = { values: { ...panel.start }, take: 0, notice: "" };
    if (!link.has("v")) return plain;
    if (link.get("v") !== "1") return { ...plain, notice: "This link could not be used, so the page shows its defaults." };
    const values = { ...panel.start };
    for (const [name, stops] of panel.axes) values[name] = stops.find((stop) => same(stop, link.get(name) ?? panel.defaults[name])) ?? values[name];
    if (/^\d+$/.test(link.get(panel.player))) values[panel.player] = Number(link.get(panel.player));
    const presets = panel.axes.find(([name]) => name === "preset")?.[1] ?? [];
    const candidates = [
      ...Array.from({ length: panel.takes }, (_, take) => ({ values, take })),
      ...presets.map((preset) => ({ values: { ...panel.start, preset }, take: 0 })),
    ];
    let nearest = null;
    for (const candidate of candidates) {
      const stored = await find(candidate.values, candidate.take);
      if (stored.error) continue;
      const held = new URLSearchParams(stored.views[0].link);
      const differing = [...held].filter(([name, value]) => name !== panel.player && link.has(name) && !same(value, link.get(name)));
      if (!nearest || differing.length < nearest.differing.length) nearest = { ...candidate, differing };
      if (!differing.length) return { ...candidate, notice: "" };
    }
    if (!nearest) return { ...plain, values };
    const changes = nearest.differing.map(([name, value]) => `${name} = ${value || "auto"}, not ${link.get(name).slice(0, 40) || "auto"}`);
    return { ...nearest, notice: `This site does not hold all of the link’s settings. It shows ${changes.join("; ")}.` };
  }

  async function show(element, panel, root) {
    const { find, fetchNeighbours } = shelf(panel, root);
    let { values, take, notice } = await opening(panel, find);
    let [ticket, shown, touched] = [0, null, false];
    const listeners = new Set();
    const tell = (message) => listeners.forEach((listener) => listener(message, []));
    const set = (changes) => Object.keys(changes).length && (Object.assign(values, changes), tell({ type: "values", values: changes }));

    async function answer(pressed) {
      const asked = ticket;
      const stored = await find(values, take);
      if (asked !== ticket) return;
      if (!stored.error) {
        shown = stored;
        if (pressed && panel.player) set({ [panel.player]: stored.step });
        // Plotly writes into the figure that it is given.
        const view = structuredClone(stored.views[Math.min(values[panel.player] ?? 0, stored.views.length - 1)]);
        set(view.moved);
        tell({ ...view, type: "view", ticket });
      }
      tell({ type: "end", ticket, error: stored.error, cut: "" });
      if (touched) requestAnimationFrame(() => setTimeout(lookAhead));
    }

    const lookAhead = () => panel.player || fetchNeighbours(values, take);
    for (const event of ["pointerenter", "focusin"]) element.addEventListener(event, () => ((touched = true), lookAhead()), { once: true });

    const handlers = {
      hello() {
        tell({ type: "values", ticket, values: { ...values } });
        answer();
      },
      change(message) {
        ticket = message.ticket;
        tell({ type: "heard", ticket, asker: message.asker, values: {} });
        Object.assign(values, message.values);
        // A run that went wrong belongs to its settings. With others, the first run is shown again.
        const resettled = Object.keys(message.values).some((name) => name !== panel.player);
        if (message.press) take = panel.presses[message.press][take];
        else if (resettled && take >= panel.seeds) take = 0;
        answer(message.press);
      },
      csv: ({ asker }) => shown?.csv && tell({ type: "csv", text: shown.csv, asker }),
    };
    const spec = { ...panel.spec, notice };
    const model = {
      get: () => spec,
      send: (message) => queueMicrotask(() => handlers[message.type]?.(message)),
      on: (event, listener) => event === "msg:custom" && listeners.add(listener),
      off: (_event, listener) => listeners.delete(listener),
    };
    element.replaceChildren();
    globalThis.rslab.render({ model, el: element });
  }

  for (const element of document.querySelectorAll(".site-panel")) {
    show(element, JSON.parse(element.querySelector("script").textContent), element.dataset.root);
  }
})();
