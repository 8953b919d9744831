// Everything that is written under the plot.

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

function resultPanel(spec, tools, download) {
  const sentence = make("p", { className: "rs-sentence", "aria-live": "polite" });
  const notes = make("ul", { className: "rs-notes" });
  const extra = make("div", { className: "rs-extra" });
  const aside = make("div", { className: "rs-extra rs-aside" });
  const status = make("span", { className: "rs-status" }, "Starting…");
  const progress = make("progress", { "aria-label": "Progress" });
  const csv = make("button", { type: "button", hidden: true, onclick: download }, spec.download);
  const [link, python, command] = ["Link to this screen", "Python", "Command line"].map(copyable);
  const repeat = make("div", { className: "rs-repeat", hidden: true }, link.element, python.element, command.element);
  const numbers = make("div", { className: "rs-numbers rs-extra rs-unseen", role: "group", "aria-label": "The plots as tables" });
  const table = make("button", { type: "button", hidden: true, "aria-pressed": false }, "Table");
  table.onclick = () => {
    const unseen = numbers.classList.toggle("rs-unseen");
    table.setAttribute("aria-pressed", !unseen);
    numbers.tabIndex = unseen ? -1 : 0;
    if (!unseen) numbers.scrollIntoView({ block: "nearest" });
  };
  numbers.tabIndex = -1;
  const share = make("button", { type: "button", hidden: !spec.whole, "aria-expanded": false }, "Link and code");
  share.onclick = () => {
    share.setAttribute("aria-expanded", repeat.hidden);
    repeat.hidden = !repeat.hidden;
    repeat.scrollIntoView({ block: "nearest" });
  };
  const terms = make("div", { className: "rs-terms" });
  function showTerms(listed) {
    if (terms.dataset.listed === String(listed)) return;
    terms.dataset.listed = listed;
    terms.replaceChildren();
    for (const [term, line, lesson] of listed) explainer(spec.lessons)(terms.appendChild(make("span", {}, term)), term)(line, lesson);
  }
  function show(view, change, address) {
    showTerms(view.terms);
    // A line must not break inside "σ = 2" or "96.3 ± 0.2%".
    const unbroken = (text) => text.split(/(\S{1,14} [=±−] \S{1,14})/).map((piece, index) => (index % 2 ? make("span", {}, piece) : piece));
    if (sentence.textContent !== view.sentence + (change && ` ${change}`)) {
      sentence.replaceChildren(...unbroken(view.sentence), ...(change ? [" ", make("em", { className: "rs-change" }, ...unbroken(change))] : []));
    }
    table.hidden = !view.figure;
    sentence.dataset.tone = view.tone;
    notes.replaceChildren(...view.notes.map((note) => make("li", {}, note)));
    setMarkup(extra, view.html);
    setMarkup(aside, view.aside);
    status.textContent = view.status;
    if (view.progress !== null) progress.value = view.progress;
    csv.hidden = !view.csv;
    link.show(address);
    python.show(view.python);
    command.show(view.command);
  }
  const bar = make("div", { className: "rs-bar" }, csv, share, table, ...tools, progress, status);
  const list = (figure) => numbers.replaceChildren(...(figure ? numberTables(figure) : []));
  return { elements: [sentence, bar, repeat, numbers, terms, notes, extra], aside, sentence, status, progress, show, list };
}
