// Facts like the examples, from the corpus's own sentences. Marks teach it as it reads.

import { download, figure, highlighted } from "../../shared/dom.js";
import { ask, request } from "../../shared/request.js";
import { cited, counted, element, fault, fill, heading, loading, notes } from "../../parts.js";
import { CLOSED } from "../../passages.js";
import { address, current, go, limit, pairs, side } from "../../state.js";
import { factList } from "./facts.js";
import { reader } from "./reading.js";
import { offerSelecting } from "./selecting.js";
import { addExample, carry, drop, isEmpty, keep, pairOf, taught } from "./taught.js";

const MOST_WORDS = 2000000; // The server's limits.
const MOST_FACTS = 5000;
const MOST_FILE_BYTES = 1 << 20;
const LEAST_IN_FILE = 0.05; // Below this score, a row of the CSV would be noise.

const results = document.getElementById("results");
const announcement = document.getElementById("announcement");
let shown = null;

/** Starts afresh at this address, even if it is the present one. */
const restart = (target) => dispatchEvent(new CustomEvent("restart", { detail: target }));

offerSelecting((statement) => {
  if (shown && !shown.signal.aborted) {
    addExample(statement, current());
    go(address(CLOSED));
    return shown.changed();
  }
  const target = address({ view: "extract", where: current().getAll("where") }, "");
  addExample(statement, new URLSearchParams(target));
  restart(target);
});

document.getElementById("relation-file").addEventListener("change", async ({ target }) => {
  const [file] = target.files;
  try {
    if (file.size > MOST_FILE_BYTES) throw new RangeError("it is over 1 MiB");
    const bytes = new Uint8Array(await file.arrayBuffer());
    const encoding = { 0xff: "utf-16le", 0xfe: "utf-16be" }[bytes[0]] ?? "utf-8";
    const relation = JSON.parse(new TextDecoder(encoding, { fatal: true }).decode(bytes));
    const { saved } = await ask("extract", { relation, read: 0 });
    keep(JSON.parse(saved), new URLSearchParams());
    restart(address({ view: "extract", where: current().getAll("where") }, ""));
  } catch (error) {
    results.prepend(fault({ status: 422, message: `${file.name} cannot be loaded: ${error.message}` }));
  }
  target.value = "";
});

function chips(changed) {
  const chip = (list, place, verdict, sign, pair) =>
    element(`li.${verdict}`, {},
      element("span", { role: "img", "aria-label": verdict }, sign), pair.join(":"),
      element("button", { click: () => (drop(list, place), changed()), "aria-label": `Take back ${pair.join(":")}`, title: "Take back" }, "×"));
  const { examples, counter_examples, marks } = taught();
  const forget = (event) => {
    event.preventDefault();
    if (confirm("Forget these marks and examples? Save the relation first to keep them.")) (keep({}), changed());
  };
  return [
    examples.map(({ pair }, place) => chip("examples", place, "right", "★", pair)),
    counter_examples.map(({ pair }, place) => chip("counter_examples", place, "wrong", "✗", pair)),
    marks.map((one, place) => chip("marks", place, one.right ? "right" : "wrong", one.right ? "✓" : "✗", pairOf(one))),
    examples.length + marks.length > 1 && element("li", {}, element("a", { href: "#results", click: forget }, "Forget all")),
  ];
}

/** A search for passages, for one who has no pair at hand or wants one more example. */
function passageFinder(where) {
  const words = element("input", { type: "search", required: "", placeholder: "words that such a sentence might have" });
  const found = element("div", { "aria-live": "polite" });
  const passage = ({ text, highlights, document: source }) =>
    element("li", {}, element("p.quotation", { dir: "auto" }, highlighted(text, highlights), " ", cited(source, true)));
  async function search(event) {
    event?.preventDefault();
    try {
      const { hits } = await ask("search", { q: words.value, where });
      fill(found,
        element("p.faint", {}, hits.length ? "Select the first member of an example, and then the second." : "No passage has these words."),
        element("ol.lines", {}, hits.map(passage)));
    } catch (error) {
      fill(found, fault(error, () => search()));
    }
  }
  return element("form.finder", { submit: search, role: "search", "aria-label": "Passages" },
    element("div.fields", {}, element("label", {}, "Or find a passage to make an example from ", words), element("button", {}, "Find passages")),
    found);
}

function progress(answer, reading, source) {
  const { words_read: read, words_to_read: aim, words } = answer;
  const told = element("span", {}, `Read ${figure(Math.min(read, words))} of the corpus's ${counted(words, "word")}.`);
  const stop = () => (source.stop(), source.rank());
  if (reading) return [element("progress", { value: read, max: aim, "aria-label": "Reading" }), told, element("button", { click: stop }, "Stop")];
  if (read >= MOST_WORDS) return [told, element("span", {}, "For more, save the relation and use ", element("code", {}, "lra-client extract --load FILE --read all"), ".")];
  const more = () => source.readTo(Math.min(2 * read + 1, MOST_WORDS));
  return [told, read < words && element("button", { click: more }, "Read as much again")];
}

function start(question, signal) {
  const faults = element("div", {});
  const remarks = element("div", {});
  const status = element("div.options.progress", {});
  const marks = element("ul.chips", { "aria-label": "What you have taught" });
  const title = element("div", {});
  let latest = null;
  let doubting = false;

  function changed() {
    fill(marks, chips(changed));
    if (!view.question(current())) return restart(address({}));
    results.ariaBusy = true;
    source.rank();
  }
  const facts = factList(changed);

  async function saveCsv() {
    try {
      const all = source.asked({ limit: MOST_FACTS, min_score: Math.min(LEAST_IN_FILE, ...latest.results.map(({ score }) => score)) });
      download("facts.csv", await (await request("extract.csv", all)).blob());
    } catch (error) {
      fill(faults, fault(error, () => (fill(faults), saveCsv())));
    }
  }
  const saveRelation = () => download("relation.json", new Blob([latest.saved], { type: "application/json" }));
  const doubt = element("button", {
    "aria-pressed": false,
    click() {
      doubt.ariaPressed = doubting = !doubting;
      showFacts();
      facts.list.firstElementChild?.focus();
    },
  }, "Doubtful ones");
  const summary = element("span", {});

  function showFacts() {
    const listed = doubting ? latest.doubtful : latest.results;
    summary.textContent = doubting ? `${counted(listed.length, "fact")} worth marking` : listed.length ? counted(listed.length, "fact") : "No facts";
    facts.show(listed);
  }

  function show(answer, reading) {
    if (!latest) {
      fill(title,
        heading(summary, doubt, element("button", { click: saveRelation }, "Save relation"), element("button", { click: saveCsv }, "Download CSV")),
        element("p.faint.keys", {}, "In the list: y right, n wrong, e correct, u undo, j and k move. Select two spans of any passage to add an example."));
    }
    const hadFocus = status.contains(document.activeElement);
    const isFirst = !latest;
    latest = answer;
    fill(faults);
    fill(remarks, notes(answer.notes));
    fill(status, progress(answer, reading, source));
    if (hadFocus) status.querySelector("button")?.focus();
    showFacts();
    if (isFirst && document.activeElement.closest("#extract, #results")) facts.list.firstElementChild?.focus({ preventScroll: true });
    results.ariaBusy = reading;
    if (!reading) announcement.textContent = [summary.textContent, ...answer.notes].join(". ");
  }

  function fail(error) {
    if (!latest) fill(title);
    fill(faults, fault(error, () => source.rank()));
    results.ariaBusy = false;
  }

  const source = reader(question, signal, show, fail);
  shown = { signal, changed };
  fill(title, loading("Still working. The first use downloads the encoder, 91 MB."));
  fill(marks, chips(changed));
  fill(results, faults, remarks, status, marks, title, facts.list, passageFinder(question.where));
}

const view = {
  title: "What do these documents say is related like this?",
  about: "Give a few pairs that the text states, such as who bought whom, or write a sentence with both members in brackets. Extract reads sentences for more. For what the whole language knows, such as capitals, use Find.",
  examples: () => [
    ["Who bought whom", { like: "[Disney] bought [Marvel] for $4 billion." }],
    ["Who was born where", { like: "[Marie Curie] was born in [Warsaw]." }],
    ["What causes what", { like: "[2 Scurvy] is caused by [1 a lack of vitamin C]." }],
  ],
  more: (state) => passageFinder(state.getAll("where")),

  question(state) {
    const asked = { examples: pairs(state.get("examples")), like: [state.get("like")].filter(Boolean) };
    const given = asked.examples.length + asked.like.length > 0 || !isEmpty(taught(state));
    return given && { ...asked, ...side(state), ...limit(state) };
  },

  kept(state, given) {
    carry(state, new URLSearchParams(given));
    return {};
  },

  start,
};

export default view;
