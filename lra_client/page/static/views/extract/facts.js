// The list of facts, which is worked through by keyboard or by touch.

import { bar, cited, counted, element, fill } from "../../parts.js";
import { corrector, withMembers } from "./members.js";
import { mark, markOn, taught } from "./taught.js";

const VERDICTS = [["right", true, "✓", "y"], ["wrong", false, "✗", "n"]];
const STEPS = { j: 1, ArrowDown: 1, k: -1, ArrowUp: -1 };
const MOST_MENTIONS = 50;

const sentence = (mention) =>
  element("p.quotation", { dir: "auto" }, withMembers(mention), " ", cited(mention.document, true));

function row({ pair, score, count, mentions }, changed) {
  const marked = mentions.find(markOn) ?? mentions[0];
  const name = pair.join(":");
  const evidence = element("div.evidence", {}, sentence(marked),
    count > 1 && element("details", {}, element("summary", {}, counted(count - 1, "more sentence")),
      mentions.filter((one) => one !== marked).slice(0, MOST_MENTIONS).map(sentence)));
  const judge = (right) => {
    mark(marked, markOn(marked)?.right === right ? null : right);
    for (const [at, [, verdict]] of VERDICTS.entries()) buttons[at].ariaPressed = markOn(marked)?.right === verdict;
    if (markOn(marked)) (item.nextElementSibling ?? item).focus({ preventScroll: !item.matches(":focus") });
    changed();
  };
  const correct = () => {
    const form = corrector(marked, (corrected) => {
      form.replaceWith(evidence);
      item.focus();
      if (corrected) {
        mark(marked, null);
        mark(corrected, true);
      }
      changed();
    });
    evidence.replaceWith(form);
    form.querySelector("button").focus();
  };
  const buttons = VERDICTS.map(([verdict, right, sign, key]) =>
    element(`button.${verdict}`, {
      click: () => judge(right),
      title: `Mark as ${verdict} (${key})`,
      "aria-label": `${name} is ${verdict}`,
      "aria-keyshortcuts": key,
      "aria-pressed": markOn(marked)?.right === right,
    }, sign));
  const item = element("li", { tabindex: 0, "data-pair": name, "aria-label": name },
    bar(score, element("span.pair", {}, pair[0], element("span.faint", {}, " → "), pair[1])),
    evidence,
    element("div.verdicts", {}, buttons,
      element("button", { click: correct, title: "Correct the members (e)", "aria-label": `Correct ${name}`, "aria-keyshortcuts": "e" }, "✎")));
  return item;
}

/** `changed` is called after each mark. */
export function factList(changed) {
  const list = element("ol.lines.finds.facts", {
    keydown(event) {
      const item = event.target.closest("li");
      if (!item || event.ctrlKey || event.metaKey || event.altKey) return;
      const button = [...item.querySelectorAll("[aria-keyshortcuts]")].find((one) => one.ariaKeyShortcuts === event.key);
      if (button) button.click();
      else if (Object.hasOwn(STEPS, event.key)) list.children[[...list.children].indexOf(item) + STEPS[event.key]]?.focus();
      else if (event.key === "u" && taught().marks.length > 0) {
        mark(taught().marks.at(-1), null);
        changed();
      } else return;
      event.preventDefault();
    },
  });

  /** The focus stays with its fact, or else at its place. A correction under way is not disturbed. */
  function show(facts) {
    if (list.querySelector(".corrector")) return;
    const focused = list.querySelector(":scope > :focus-within");
    const place = [...list.children].indexOf(focused);
    const top = focused?.getBoundingClientRect().top;
    fill(list, facts.map((fact) => row(fact, changed)));
    if (!focused) return;
    const items = [...list.children];
    const next = items.find((item) => item.dataset.pair === focused.dataset.pair) ?? items[place] ?? items.at(-1);
    next?.focus({ preventScroll: true });
    if (next) scrollBy(0, next.getBoundingClientRect().top - top);
  }

  return { list, show };
}
