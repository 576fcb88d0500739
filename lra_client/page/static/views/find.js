// Other pairs like the examples. A result marked right is one more example, and one marked wrong
// a counter-example.

import { download } from "../shared/dom.js";
import { request } from "../shared/request.js";
import { bar, counted, element, fault, fill, opener, quotation } from "../parts.js";
import { CLOSED } from "../passages.js";
import { address, current, go, limit, pairs, side } from "../state.js";

const VERDICTS = { right: "✓", wrong: "✗" };
const marks = document.getElementById("marks");
let marked = null;

/** Gives a pair this verdict alone, or takes the verdict back if the pair has it. */
function toggle(pair, verdict) {
  const changes = {};
  for (const name of Object.keys(VERDICTS)) {
    const listed = current().getAll(name);
    const added = name === verdict && !listed.includes(pair) ? [pair] : [];
    changes[name] = [...listed.filter((one) => one !== pair), ...added];
  }
  go(address(changes));
}

function chip(pair, verdict) {
  const takeBack = () => {
    marks.focus({ preventScroll: true });
    toggle(pair, verdict);
  };
  return element(`li.${verdict}`, {},
    element("span", { role: "img", "aria-label": verdict }, VERDICTS[verdict]),
    opener(pair.split(":"), pair),
    element("button", { click: takeBack, "aria-label": `Take back ${pair}`, title: "Take back" }, "×"));
}

/** Shows the marks of a search, if there is one. Returns whether only they have changed. */
export function showMarks(state) {
  const earlier = marked;
  marked = state && address({ ...CLOSED, right: "", wrong: "" }, state);
  marks.hidden = !state;
  if (!state) return false;
  const chips = Object.keys(VERDICTS).flatMap((name) => state.getAll(name).map((p) => chip(p, name)));
  const hint = "Mark a result right or wrong, and the search learns from it.";
  fill(marks, chips.length ? element("ul", {}, chips) : element("p.faint", {}, hint));
  const buttons = document.querySelectorAll("[data-verdict]");
  for (const button of buttons) {
    button.ariaPressed = state.getAll(button.dataset.verdict).includes(button.dataset.pair);
  }
  return marked === earlier && buttons.length > 0;
}

export function offerRelations(relations) {
  const select = document.getElementById("find").elements.relation;
  const families = [...new Set(relations.map(({ family }) => family))];
  const option = ({ name, pairs: [first] }) =>
    element("option", { value: name }, `${name} (${first.join(":")})`);
  fill(select, select.options[0], families.map((label) =>
    element("optgroup", { label }, relations.filter(({ family }) => family === label).map(option))));
  select.value = current().get("relation") ?? "";
}

const ORIGINS = {
  inventory: "known from the inventory",
  wordnet: "known from WordNet",
  spelling: "known from its spelling",
  thesaurus: "guessed from similar words",
};

function row({ pair, score, count, evidence, attested, known_from: origin }) {
  const text = pair.join(":");
  const verdicts = Object.entries(VERDICTS).map(([verdict, sign]) =>
    element(`button.${verdict}`, {
      click: () => toggle(text, verdict),
      title: `Mark as ${verdict}`,
      "aria-label": `${text} is ${verdict}`,
      "aria-pressed": false,
      "data-pair": text,
      "data-verdict": verdict,
    }, sign));
  return element("li", {},
    element("div", {}, bar(score, opener(pair)), element("p.faint.under", {}, counted(count, "passage"), origin in ORIGINS && ` · ${ORIGINS[origin]}`)),
    attested ? quotation(evidence) : element("p.quotation.faint", {}, "No passage attests it."),
    element("div.verdicts", {}, verdicts));
}

async function saveCsv(question, button) {
  button.disabled = true;
  try {
    download("pairs.csv", await (await request("find.csv", question)).blob());
  } catch (error) {
    const notice = fault(error, () => (notice.remove(), saveCsv(question, button)));
    button.parentElement.after(notice);
  }
  button.disabled = false;
}

export default {
  route: "find",
  title: "Which other pairs are related like these?",
  about: "Give a pair or a few, and get more. Find suits what the whole language knows, such as capitals or past tenses. For what your documents state once or twice, such as who bought whom, use Extract.",
  examples: (samples) => samples.map(({ description, pairs }) => [description, { examples: pairs.join(", ") }]),

  question(state) {
    const examples = [...pairs(state.get("examples")), ...state.getAll("right")];
    const relation = state.get("relation") || undefined;
    const asked = { examples, counter_examples: state.getAll("wrong"), relation };
    return (examples.length > 0 || relation) && { ...asked, ...side(state), ...limit(state) };
  },

  /** Marks outlive a change of the form, unless it starts on another relation altogether. */
  kept(state, given) {
    const [before, after] = [pairs(state.get("examples")), pairs(given.examples)];
    const related = given.relation
      ? given.relation === state.get("relation")
      : before.some((pair) => after.includes(pair));
    const left = (name) => state.getAll(name).filter((pair) => !after.includes(pair));
    return related ? { right: left("right"), wrong: left("wrong") } : {};
  },

  show: ({ results }, question) => ({
    summary: results.length ? counted(results.length, "pair") : "No pairs",
    tools: results.length > 0 &&
      element("button", { click: ({ target }) => saveCsv(question, target) }, "Download CSV"),
    body: element("ol.lines.finds", {}, results.map(row)),
  }),
};
