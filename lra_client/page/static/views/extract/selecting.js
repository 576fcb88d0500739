// Making an example by selecting two spans of any passage on the page.

import { element, fill } from "../../parts.js";
import { codePoints, wordSpans } from "./members.js";
import { overlap } from "./taught.js";

const toolbar = element("div.selecting", { role: "toolbar", "aria-label": "Make an example", hidden: "" });
let first = null;
let offered = null;

/** A passage's own text, without the name of its source. */
const textOf = (passage) =>
  [...passage.childNodes].filter((node) => node.nodeName !== "CITE").map((node) => node.textContent).join("");

function offsetIn(passage, node, offset) {
  const before = new Range();
  before.setStart(passage, 0);
  before.setEnd(node, offset);
  return codePoints(before.toString());
}

/** The whole words that are selected, if they lie in one passage. */
function selected() {
  const selection = getSelection();
  if (selection.isCollapsed) return null;
  const range = selection.getRangeAt(0);
  const passage = range.startContainer.parentElement?.closest(".quotation");
  if (!passage?.contains(range.endContainer)) return null;
  const text = textOf(passage);
  const span = [offsetIn(passage, range.startContainer, range.startOffset), offsetIn(passage, range.endContainer, range.endOffset)];
  const words = wordSpans(text).filter((word) => overlap(word, span));
  return words.length > 0 ? { passage, text, span: [words[0][0], words.at(-1)[1]] } : null;
}

/** The statement, cut down to the sentences in which its members stand. */
function inSentences(text, ...members) {
  const whole = [Math.min(...members.flat()), Math.max(...members.flat())];
  const own = [];
  let at = 0;
  for (const { segment } of new Intl.Segmenter(undefined, { granularity: "sentence" }).segment(text)) {
    const span = [at, (at += codePoints(segment))];
    if (overlap(span, whole)) own.push(...span);
  }
  const [a, b] = members.map((span) => span.map((end) => end - own[0]));
  return { text: [...text].slice(own[0], own.at(-1)).join("").trimEnd(), first: a, second: b };
}

const spelt = ({ text, span }) => [...text].slice(...span).join("");

/** `teach` gets each finished example. */
export function offerSelecting(teach) {
  const isSecond = () => first && offered?.text === first.text && !overlap(first.span, offered.span);
  const finish = () => {
    first = null;
    getSelection().removeAllRanges();
    show();
  };
  const accept = () => {
    if (isSecond()) {
      const example = inSentences(first.text, first.span, offered.span);
      finish();
      return teach(example);
    }
    first = offered;
    getSelection().removeAllRanges();
    show();
  };

  function show() {
    offered = selected();
    toolbar.hidden = !first && !offered;
    if (toolbar.hidden) return;
    // A dialog lies above all else, and makes the rest inert.
    const parent = (offered ?? first).passage.closest("dialog") ?? document.body;
    if (toolbar.parentElement !== parent) parent.append(toolbar);
    const role = isSecond() ? "second" : "first";
    fill(toolbar,
      first && element("span", {}, element("mark.first", {}, spelt(first)), !offered && " Now select the second member."),
      offered && element("button", { click: accept }, `Use “${spelt(offered)}” as an example's ${role} member`),
      first && element("button", { click: finish }, "Cancel"));
  }

  document.addEventListener("selectionchange", show);
  toolbar.addEventListener("pointerdown", (event) => event.preventDefault()); // Or it would end the selection.
  toolbar.addEventListener("mousedown", (event) => event.preventDefault());
  document.addEventListener("keydown", (event) => {
    if (event.key === "Enter" && offered && !event.target.closest("a, button, input, select")) accept();
    if (event.key === "Escape" && first) finish();
  });
}
