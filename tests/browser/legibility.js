// Evaluates to a function that lists what a reader could not read: sideways scroll, and text that is cut or overprinted.
() => {
  const SLACK = 2;
  const faults = [];
  const page = document.documentElement;
  if (page.scrollWidth > page.clientWidth) faults.push(`The page scrolls sideways: ${page.scrollWidth} px`);

  const quoted = (text) => `“${text.trim().slice(0, 40)}”`;
  const shared = (a, b) => ({ left: Math.max(a.left, b.left), right: Math.min(a.right, b.right), top: Math.max(a.top, b.top), bottom: Math.min(a.bottom, b.bottom) });
  const isEmpty = (box) => box.right - box.left <= SLACK || box.bottom - box.top <= SLACK;
  const juts = (box, frame, sides) => sides.some((side) => (side === "left" || side === "top" ? frame[side] - box[side] : box[side] - frame[side]) > SLACK);

  function clipPathOf(element) {
    const rect = document.getElementById(element.getAttribute("clip-path")?.match(/#([^"')]+)/)?.[1])?.querySelector("rect");
    if (!rect) return null;
    const [x, y, width, height] = ["x", "y", "width", "height"].map((name) => Number(rect.getAttribute(name)));
    const matrix = element.getScreenCTM().multiply(rect.transform.baseVal.consolidate()?.matrix ?? element.ownerSVGElement.createSVGMatrix());
    const [from, to] = [new DOMPoint(x, y), new DOMPoint(x + width, y + height)].map((point) => point.matrixTransform(matrix));
    return { left: from.x, top: from.y, right: to.x, bottom: to.y };
  }

  // The part of a line that shows, and whether the rest is lost. What can be scrolled to is not lost.
  function showing(line, element) {
    let [box, cut] = [line, false];
    for (let at = element; at !== document.body; at = at.parentElement) {
      const style = getComputedStyle(at);
      const clipPath = at instanceof SVGElement ? clipPathOf(at) : null;
      // Meant for screen readers only.
      if (!(at instanceof SVGElement) && (style.clipPath !== "none" || style.clip !== "auto")) return null;
      // What leaves a coloured box runs under the next thing.
      if (style.backgroundColor !== "rgba(0, 0, 0, 0)" && style.overflow === "visible") cut ||= juts(box, at.getBoundingClientRect(), ["left", "right"]);
      if (!clipPath && (style.overflow === "visible" || style.display === "inline" && at.tagName !== "svg")) continue;
      const frame = clipPath ?? at.getBoundingClientRect();
      const lost = (overflow) => clipPath || ["hidden", "clip"].includes(overflow);
      const sides = [...(lost(style.overflowX) ? ["left", "right"] : []), ...(lost(style.overflowY) ? ["top", "bottom"] : [])];
      cut ||= juts(box, frame, sides);
      box = shared(box, frame);
      if (isEmpty(box)) return null;
    }
    return { box, cut: cut || juts(box, { left: -scrollX, right: page.clientWidth }, ["left", "right"]) };
  }

  const lines = [];
  const texts = document.createTreeWalker(document.body, NodeFilter.SHOW_TEXT);
  for (let node; (node = texts.nextNode()); ) {
    const element = node.parentElement;
    // Plotly measures text in an element of its own, off the screen. A formula stacks its parts on purpose.
    if (!node.data.trim() || element.closest("#js-plotly-tester, mjx-container, math") || !element.checkVisibility({ visibilityProperty: true, opacityProperty: true })) continue;
    const turn = element.getScreenCTM?.();
    const range = document.createRange();
    range.selectNodeContents(node);
    for (const { left, right, top, bottom } of range.getClientRects()) {
      // A line's box is taller than its letters.
      const spare = turn?.b ? 0 : 0.12 * (bottom - top);
      const found = showing({ left, right, top: top + spare, bottom: bottom - spare }, element);
      if (found?.cut) faults.push(`Clipped: ${quoted(node.data)}`);
      if (found) lines.push({ node, box: found.box, slanted: turn && Math.abs(turn.a * turn.b) > 0.01 });
    }
  }
  lines.sort((a, b) => a.box.top - b.box.top);
  lines.forEach((line, index) => {
    for (const other of lines.slice(index + 1)) {
      if (other.box.top >= line.box.bottom) break;
      // The boxes of slanted labels overlap where their letters do not.
      if (line.node === other.node || (line.slanted && other.slanted) || isEmpty(shared(line.box, other.box))) continue;
      faults.push(`Overlap: ${quoted(line.node.data)} and ${quoted(other.node.data)}`);
    }
  });

  const ruler = document.createElement("canvas").getContext("2d");
  for (const field of document.querySelectorAll("select, input[type=text]")) {
    const [style, text] = [getComputedStyle(field), field.selectedOptions?.[0]?.text ?? (field.value || field.placeholder)];
    const room = field.clientWidth - parseFloat(style.paddingLeft) - parseFloat(style.paddingRight) - (field.options ? 18 : 0);
    ruler.font = `${style.fontSize} ${style.fontFamily}`;
    if (field.checkVisibility() && ruler.measureText(text).width > room + SLACK) faults.push(`Clipped in its box: ${quoted(text)}`);
  }
  return [...new Set(faults)];
};
