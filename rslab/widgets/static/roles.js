// The first rows of a visitor's table, with a menu of roles over each column: see own_data_roles.py.

function roles(control, change) {
  let [picks, now, listed] = [[], control, ""];
  const pick = (...more) => change(JSON.stringify([...picks.filter(([key]) => !more.some(([other]) => other === key)), ...more]));
  const settings = () => now.columns.filter(({ role }) => role === "setting").map(({ key, role }) => [key, role]);
  const confirm = make("button", { type: "button", className: "rs-primary", onclick: () => pick(...settings()) });
  const undo = make("button", { type: "button", onclick: () => change("") }, "Undo my roles");
  const cards = make("div", { className: "rs-columns" });
  const element = make("details", { open: true }, make("summary", {}, capitalised(control.words)), cards, make("p", {}, confirm, undo));

  function card({ key, name, cells }) {
    const unsure = Object.assign(new Option("Output?", "candidate"), { disabled: true, hidden: true });
    const options = control.choices.map(([role, label]) => new Option(label, role));
    const select = make("select", { "aria-label": `Role of ${name}`, onchange: () => pick([key, select.value]) }, unsure, ...options);
    return make("div", {}, make("b", { title: name }, name), select, make("div", {}, ...cells.map((cell) => make("span", {}, cell))));
  }

  function show(value, adjusted) {
    const isNew = adjusted !== now;
    [picks, now] = [JSON.parse(value || "[]"), adjusted];
    // The menus outlast a change of roles, and so keep the focus.
    const content = JSON.stringify(now.columns.map(({ key, cells }) => [key, cells]));
    if (content !== listed) cards.replaceChildren(...now.columns.map(card));
    if (isNew) now.columns.forEach(({ role }, index) => (cards.children[index].dataset.role = cards.children[index].children[1].value = role));
    confirm.textContent = now.confirm;
    [element.hidden, confirm.hidden, undo.hidden] = [!now.columns.length, !now.confirm, !now.is_picked];
    const unsure = content !== listed && cards.querySelector("[data-role=candidate]");
    if (unsure) element.open = true;
    if (unsure) cards.scrollTo(unsure.offsetLeft - cards.clientWidth / 2, unsure.offsetTop - cards.clientHeight / 2);
    listed = content;
  }
  return { element, show };
}
