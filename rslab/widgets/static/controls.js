// Native form elements for the controls of controls.py. Each builder takes a control's description
// and a function to call with a new value, and returns its element and a `show(value, control)`.

const uniqueId = () => `rslab-${(globalThis.rslabIds = (globalThis.rslabIds ?? 0) + 1)}`;
const capitalised = (words) => words.charAt(0).toUpperCase() + words.slice(1);
const spoken = (control) => (control.symbol ? `${control.symbol}, ${control.words}` : capitalised(control.words));

function caption(control, input, tag = "label") {
  const parts = control.symbol ? [make("b", {}, control.symbol), `, ${control.words}`] : [spoken(control)];
  return make(tag, input ? { htmlFor: (input.id = uniqueId()) } : {}, ...parts);
}

// What a visitor is still typing must survive a redraw.
function showText(input, text) {
  if (input.dataset.shown !== text) input.value = input.dataset.shown = text;
}

function numberBox(control, change) {
  const box = make("input", { type: "text", className: "rs-number", placeholder: control.placeholder });
  box.autocomplete = "off";
  box.readOnly = Boolean(control.stops_only);
  box.onchange = () => change(box.value.trim());
  return box;
}

function number(control, change) {
  const box = numberBox(control, change);
  const label = caption(control, box);
  function show(value, now) {
    label.replaceChildren(...caption(now).childNodes);
    box.placeholder = now.placeholder;
    showText(box, String(value ?? ""));
  }
  return { element: make("div", { className: "rs-line" }, label, box), show };
}

function slider(control, change) {
  const box = numberBox(control, change);
  box.setAttribute("aria-label", `Type ${control.symbol || control.words}`);
  const range = make("input", { type: "range", min: 0, step: 1 });
  let stops = control.stops;
  range.oninput = () => change(stops[range.value]);
  const element = make("div", {}, caption(control, range), make("div", { className: "rs-line" }, range, box));
  function show(value, now) {
    stops = now.stops;
    range.max = stops.length - 1;
    const distances = stops.map((stop) => Math.abs(stop - (String(value).endsWith("%") ? parseFloat(value) / 100 : Number(value))));
    const nearest = distances.indexOf(Math.min(...distances));
    if (nearest >= 0) range.value = nearest;
    range.setAttribute("aria-valuetext", value);
    showText(box, String(value ?? ""));
  }
  return { element, show };
}

function menu(control, change) {
  if (control.tabs) return choices(control, "radio", ([value]) => change(value));
  const select = make("select", { onchange: () => change(select.value) });
  let listed;
  function show(value, now) {
    if (listed !== JSON.stringify(now.options)) {
      listed = JSON.stringify(now.options);
      select.replaceChildren(...now.options.map(([option, label]) => new Option(label, option)));
    }
    select.value = value;
  }
  return { element: make("div", { className: "rs-menu" }, caption(control, select), select), show };
}

function choices(control, type, change, explain) {
  const name = uniqueId();
  const inputs = control.options.map(([value]) => make("input", { type, name, value }));
  const folds = Object.entries(control.groups ?? {}).map(([heading, members]) => {
    const [list, count] = [make("div"), make("span", { className: "rs-ticked" })];
    return { members, list, count, element: make("details", {}, make("summary", {}, heading, count), list) };
  });
  const inView = make("div");
  control.options.forEach(([value, words], index) => {
    if (control.colours?.[value]) inputs[index].style.accentColor = control.colours[value];
    const label = make("label", {}, inputs[index], make("span", {}, words));
    (folds.find(({ members }) => members.includes(value))?.list ?? inView).append(label);
    if (explain && control.abouts[value]) explain(label, words)(...control.abouts[value]);
  });
  const filled = folds.filter(({ list }) => list.children.length);
  const onchange = () => change(inputs.filter((input) => input.checked).map((input) => input.value));
  const className = type === "radio" ? "rs-tabs" : "rs-checks";
  const groups = filled.length > 0 && make("div", { className: "rs-groups" }, ...filled.map((fold) => fold.element));
  const element = make("fieldset", { className, onchange }, caption(control, null, "legend"), inView, groups);
  function show(value) {
    const chosen = [value].flat();
    inputs.forEach((input) => (input.checked = chosen.includes(input.value)));
    for (const { members, count } of filled) {
      const ticked = members.filter((member) => chosen.includes(member)).length;
      count.textContent = ticked ? ` (${ticked})` : "";
    }
  }
  return { element, show };
}

function toggle(control, change) {
  const box = make("input", { type: "checkbox", onchange: () => change(box.checked) });
  const element = make("div", { className: "rs-switch" }, box, caption(control, box));
  return { element, show: (value) => (box.checked = value) };
}

function text(control, change, refuse) {
  const input = control.lines > 1 ? make("textarea", { rows: control.lines, wrap: "off" }) : make("input", { type: "text" });
  Object.assign(input, { placeholder: control.placeholder, spellcheck: false });
  let pause;
  function commit() {
    clearTimeout(pause);
    if (input.value.length > control.longest) {
      refuse(`That text is too long. The limit is ${control.longest.toLocaleString("en")} characters.`);
    } else if (input.value !== input.dataset.shown) change((input.dataset.shown = input.value));
  }
  input.onchange = commit;
  if (control.lines > 1) input.oninput = () => (clearTimeout(pause), (pause = setTimeout(commit, 500)));
  return { element: make("div", {}, caption(control, input), input), show: (value) => showText(input, value ?? "") };
}

function upload(control, change, refuse) {
  const input = make("input", { type: "file", accept: control.accept });
  // Otherwise choosing the same file again, after mending it, would do nothing.
  input.onclick = () => (input.value = "");
  input.onchange = async () => {
    const [file] = input.files;
    if (!file) return;
    if (file.size <= control.largest) return change(file.name, [await file.arrayBuffer()]);
    const megabytes = (bytes) => Math.ceil(bytes / 1e5) / 10;
    refuse(`${file.name} is too large: ${megabytes(file.size)} MB, and this page takes ${megabytes(control.largest)} MB.`);
    input.value = "";
  };
  return { element: make("div", {}, caption(control, input), input), show() {} };
}

function button(control, press) {
  const element = make("button", { type: "button", onclick: () => element.getAttribute("aria-disabled") === "true" || press() });
  function show(_value, now) {
    element.textContent = capitalised(now.words);
    // A truly disabled button would drop the keyboard's focus.
    element.setAttribute("aria-disabled", now.disabled);
    element.classList.toggle("rs-primary", now.primary);
  }
  return { element, show };
}

function player(control, change) {
  let [step, now, timer, playing] = [0, control, null, false];
  const go = (to) => change(Math.max(0, Math.min(now.last, to)));
  const key = (label, sign, to) =>
    make("button", { type: "button", "aria-label": label, title: label, onclick: () => (play(false), go(to())) }, sign);
  const start = make("button", { type: "button", className: "rs-primary rs-play" }, "Play");
  const range = make("input", { type: "range", min: 0, step: 1, "aria-label": spoken(control) });
  const count = make("span", { className: "rs-count" });
  function play(on) {
    clearTimeout(timer);
    playing = on;
    start.textContent = on ? "Pause" : "Play";
  }
  start.onclick = () => {
    play(!playing);
    if (playing) go(step >= now.last ? 0 : step + 1);
  };
  range.oninput = () => (play(false), go(Number(range.value)));
  const keys = [
    key("Go to the start", "|‹", () => 0),
    key("Step back", "‹", () => step - 1),
    key("Step forward", "›", () => step + 1),
    key("Go to the end", "›|", () => now.last),
  ];
  function show(value, adjusted) {
    now = adjusted;
    step = Math.min(Number(value), now.last);
    Object.assign(range, { max: now.last, value: step });
    count.textContent = `${step.toLocaleString("en")} of ${now.last.toLocaleString("en")}`;
  }
  // The next step waits for the last one to be drawn, so a slow kernel never falls behind.
  function settled(failed) {
    clearTimeout(timer);
    if (failed || step >= now.last) play(false);
    else if (playing) timer = setTimeout(() => go(step + 1), 1000 / now.steps_a_second);
  }
  return { element: make("div", { className: "rs-player" }, start, ...keys, range, count), show, settled };
}

const checks = (control, change, _refuse, explain) => choices(control, "checkbox", change, explain);
const BUILDERS = { number, slider, menu, checks, switch: toggle, text, upload, button, player, roles };
