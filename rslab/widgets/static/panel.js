// The controls of a page, in their places and folds.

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

// Makes `explain(label, name)`, which puts a "?" after a label, and returns a function that sets its line and lesson.
function explainer(lessons) {
  return (label, name) => {
    const line = make("span", { className: "rs-tip", id: uniqueId(), role: "note" });
    const button = make("button", { type: "button", "aria-describedby": line.id }, make("span", { className: "rs-unseen" }, `What is ${name}?`));
    const about = make("span", { className: "rs-about" }, button, line);
    // Safari gives a tapped button no focus.
    button.onclick = () => (about.classList.remove("rs-shut"), button.focus());
    about.onkeydown = (event) => event.key === "Escape" && about.classList.add("rs-shut");
    about.onpointerenter = button.onblur = () => about.classList.remove("rs-shut");
    const term = make("span", { className: "rs-term" });
    if (label.tagName === "LEGEND") label.append(about);
    else label.replaceWith(term), term.append(label, about);
    label.control?.setAttribute("aria-describedby", line.id);
    return (text, lesson) => {
      if (line.dataset.text === text) return;
      line.dataset.text = text;
      about.hidden = !text;
      const words = `Lesson ${parseInt(lesson)}`;
      line.replaceChildren(`${text} `, !lesson ? "" : lessons ? make("a", { href: lessons.replace("{}", lesson) }, words) : `(${words})`);
    };
  };
}

// Builds the controls, and sorts them into the places side, above and under.
function controlPanel(spec, change, refuse) {
  const places = Object.fromEntries(["side", "above", "under"].map((place) => [place, make("div", { className: `rs-${place}` })]));
  const presets = spec.presets.length ? presetMenu(spec.presets, (values) => change({ values })) : null;
  if (presets) places.side.append(presets.element);
  const explain = explainer(spec.lessons);
  const folds = new Map();
  let current = {};
  const parts = spec.controls.filter((control) => BUILDERS[control.kind]).map((control) => {
    // Arrow keys pass through a menu's options, so leaving one takes back what it set and nobody has touched.
    let loans = [];
    function changed(value, buffers) {
      const returned = Object.fromEntries(loans.filter(([name, lent]) => current[name] === lent).map(([name, , own]) => [name, own]));
      const sets = control.sets?.[value] ?? {};
      loans = Object.entries(sets).map(([name, lent]) => [name, lent, { ...current, ...returned }[name]]);
      change({ values: { ...returned, ...sets, [control.name]: value } }, buffers);
    }
    const pressed = () => change({ values: {}, press: control.name });
    const part = BUILDERS[control.kind](control, control.kind === "button" ? pressed : changed, refuse, explain);
    const about = (control.about || Object.keys(control.abouts ?? {}).length) && control.kind !== "checks" && explain(part.element.querySelector("label, legend"), spoken(control));
    const hint = control.hint && make("small", {}, control.hint);
    const row = make("div", { className: `rs-control rs-is-${control.kind}`, "data-control": control.name }, part.element, hint);
    if (control.fold && !folds.has(control.fold)) folds.set(control.fold, make("details", {}, make("summary", {}, control.fold)));
    (folds.get(control.fold) ?? places[control.place]).append(row);
    return { ...part, control, row, about };
  });
  places.side.append(...folds.values());
  function show(values, adjust) {
    current = values;
    for (const part of parts) {
      const now = adjust[part.control.name] ?? part.control;
      part.row.hidden = !inSight(now, values);
      part.show(values[now.name], now);
      if (part.about) part.about(...(now.abouts?.[values[now.name]] ?? [now.about, now.lesson]));
    }
    for (const fold of folds.values()) fold.hidden = !fold.querySelector(".rs-control:not([hidden])");
    presets?.show(values);
  }
  return { ...places, show, settled: (failed) => parts.forEach((part) => part.settled?.(failed)) };
}
