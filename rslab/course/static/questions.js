// Shows the reply that Python prepared for a click or a number. Every question brings this script,
// and the first copy listens for them all, whenever they reach the page.
(() => {
  if (window.rslabQuestions) return;
  window.rslabQuestions = true;

  // A comma groups thousands where it can ("1,200"), and is else the decimal mark of a phone's keypad.
  function read(text, isChance) {
    const typed = text.replace(/\s/g, "").replace("−", "-");
    const bare = typed.replace(/%$/, "");
    const grouped = !isChance && /^[+-]?[1-9]\d{0,2}(,\d{3})+(\.\d*)?$/.test(bare);
    const digits = grouped ? bare.replaceAll(",", "") : bare.replace(",", ".");
    if (!/^[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?$/i.test(digits)) return NaN;
    return Number(digits) / (bare === typed ? 1 : 100);
  }

  function replyToNumber({ bands, chance, unread }, text) {
    const number = read(text, chance);
    if (!Number.isFinite(number)) return unread;
    const bandOf = (x) => bands.find(([low, high]) => (low ?? x) <= x && x <= (high ?? x));
    // As in Key.mark: up to 1 a chance is a fraction, unless it is right as a percentage.
    const isPercent = chance && !text.includes("%") && (number > 1 || bandOf(number / 100) === bands[0]);
    return bandOf(isPercent ? number / 100 : number)[2];
  }

  document.addEventListener("submit", (event) => {
    const form = event.target;
    if (!form.matches(".rslab-question > form")) return;
    event.preventDefault();
    const replies = JSON.parse(form.dataset.replies);
    for (const button of form.querySelectorAll("[aria-pressed]")) {
      button.setAttribute("aria-pressed", button === event.submitter);
    }
    const status = form.nextElementSibling;
    status.innerHTML = replies.options?.[event.submitter.value] ?? replyToNumber(replies, form.elements[0].value);
    status.scrollIntoView({ block: "nearest" });
  }, true);

  // JupyterLab cancels Enter before it can send a form.
  window.addEventListener("keydown", (event) => {
    const form = event.target.closest?.(".rslab-question > form");
    if (!form || event.key !== "Enter" || event.shiftKey || event.ctrlKey || event.metaKey) return;
    event.preventDefault();
    event.stopPropagation();
    form.requestSubmit(event.target.closest("button"));
  }, true);

  // A reply belongs to the number that was checked.
  document.addEventListener("input", ({ target }) => {
    target.closest?.(".rslab-question > form")?.nextElementSibling.replaceChildren();
  }, true);
})();
