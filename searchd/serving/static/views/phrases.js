// The phrases of a pair or a query, as bars.

import { get } from "../api.js";
import { bars } from "../parts/charts.js";
import { exportButton } from "../parts/csv.js";
import { counted, element, figure, heading, notice } from "../parts/dom.js";
import { examples, notes } from "../parts/links.js";
import { matchedForms } from "../parts/matched.js";
import { samplePairs, samplePhrase } from "../samples.js";
import { address, pick } from "../state.js";
import { subject } from "./subject.js";

const FETCHED = 2000;
const FIRST_SHOWN = 8;
const MORE_SHOWN = 50;
const MOST_EXPORTED = 2000000;
const SYNTAX = /["“”*|]|\?\S/;
const WORD = /([\p{L}\p{N}][\p{L}\p{N}\p{M}]*)/u;

/** The phrase as it is most often written, with the members of a pair in bold. */
function label(phrase) {
  const written = phrase.written ?? phrase.text;
  const at = phrase.between?.length ? phrase.text.indexOf(` ${phrase.between.join(" ")} `) : -1;
  if (at < 0) return element("b", {}, written);
  // Gaps and words take turns, starting with a gap.
  const pieces = written.split(WORD);
  const start = 2 * phrase.text.slice(0, at).split(" ").length;
  const stop = start + 2 * phrase.between.length + 1;
  const part = (from, to) => pieces.slice(from, to).join("");
  return [element("b", {}, part(0, start)), part(start, stop), element("b", {}, part(stop))];
}

/** What asks for a row's passages. Quotes, stars and bars would be read as the query's syntax. */
const key = (phrase, state) =>
  state.match === "written" && !SYNTAX.test(phrase.written ?? '"') ? { spelt: phrase.written } : { phrase: phrase.text };

/** One card of bars. It always says how many of its `passages` the bars leave out. */
function card(title, phrases, passages, longest, state, style = "") {
  const node = element("div", { class: `card ${style}` });
  function draw(shown) {
    const some = phrases.slice(0, shown);
    const rows = some.map((phrase) => ({
      label: label(phrase),
      value: phrase.count,
      shown: figure(phrase.count),
      key: Object.values(key(phrase, state))[0],
      href: address({ ...state, ...key(phrase, state) }),
    }));
    const rest = passages - some.reduce((sum, phrase) => sum + phrase.count, 0);
    const more = () => {
      draw(shown + MORE_SHOWN);
      node.querySelectorAll("a")[shown].focus();
    };
    node.replaceChildren(
      element("h3", {}, title, element("small", {}, counted(passages, "passage"))),
      passages ? bars(rows, longest) : element("p", { class: "faint" }, "Never in this order."),
      element(
        "p",
        { class: "faint" },
        shown < phrases.length && element("button", { type: "button", click: more }, "Show more"),
        rest > 0 && ` ${counted(rest, "passage")} in other phrases`,
      ),
    );
  }
  draw(FIRST_SHOWN);
  return node;
}

function summary(listing, options) {
  const columns = ["count", "order", "text", "written"];
  const button = exportButton({ route: "phrases", options, columns, total: listing.distinct, limit: MOST_EXPORTED });
  const spelling = listing.phrases[0].written ? ", each shown in its commonest spelling" : "";
  const phrases = listing.distinct > 1 ? counted(listing.distinct, "different phrase") + spelling : "one phrase";
  return heading(counted(listing.count, "passage"), `in ${phrases}`, button);
}

export async function pairPhrases(state, signal) {
  const options = subject(state);
  if (!options) {
    const pairs = samplePairs(state.where).then((drawn) => drawn.map(({ a, b }) => [`${a} … ${b}`, "", { a, b }]));
    return notice(
      "How are two words joined, and exactly how often?",
      "Type two words to see every phrase that links them, in both orders.",
      examples(state, pairs),
    );
  }
  const [forms, counts, listing] = await Promise.all([
    matchedForms([state.a, state.b], state, signal),
    get("count", options, signal),
    get("phrases", { ...options, limit: FETCHED }, signal),
  ]);
  if (!listing.count) {
    const wider = address({ ...pick(state, "view", "a", "b", "where"), max_gap: 16 });
    const remedy = element("p", {}, "Check the spelling, or ", element("a", { href: wider }, "allow up to 16 words between"), ".");
    const apart = options.min_gap > 0 ? "at this distance" : "this close";
    const title = `“${state.a}” and “${state.b}” never stand ${apart}${state.where.length ? " in these documents" : ""}`;
    return [...notes(listing, state), notice(title, remedy)];
  }
  const longest = listing.phrases[0].count;
  const inOrder = (order) => listing.phrases.filter((phrase) => phrase.order === order);
  return [
    ...notes(listing, state),
    summary(listing, options),
    ...forms,
    element(
      "div",
      { class: "columns" },
      card(`${state.a} … ${state.b}`, inOrder("ab"), counts.a_first, longest, state),
      card(`${state.b} … ${state.a}`, inOrder("ba"), counts.b_first, longest, state, "reversed"),
    ),
  ];
}

/** What can be asked, shown with words that stand together in this corpus. */
async function sampleQueries(state) {
  const [{ a, b } = { a: "mason", b: "stone" }, { a: other } = { a: "wood" }] = await samplePairs(state.where);
  const phrase = await samplePhrase({ a, b }, state.where);
  const text = phrase?.text ?? `${a} ${b}`;
  const [first, last] = text.startsWith(`${a} `) ? [a, b] : [b, a];
  const letters = [...a];
  const half = Math.max(Math.ceil(letters.length / 2), Math.min(letters.length - 1, 3));
  const written = phrase?.written ?? text;
  const queries = [
    [`${first} *`, "* is exactly one word"],
    [`${letters.slice(0, half).join("")}*`, "a word with this beginning"],
    [`*${letters.slice(-half).join("")}`, "a word with this ending"],
    [`${a}|${other}`, "either word"],
    [letters.with(1, "?").join(""), "? is any one letter"],
    [SYNTAX.test(written) ? text : written, "with exactly these capitals and this punctuation", SYNTAX.test(written) ? {} : { match: "written" }],
    [`("${first}" .. "${last}") < [5]`, "one, then the other, inside five words"],
    [`("${a}" ^ "${b}") < <sentence>`, "both, in either order, in a sentence"],
    [`"${text}" + "${other}"`, "either"],
    [`2 of ("${a}", "${b}", "${other}") < [5]`, "any two of three"],
    [`<sentence> > "${a}"`, "sentences that contain a word"],
    [`"${a}" /< "${text}"`, "a word, except inside a phrase"],
  ];
  return queries.map(([q, meaning, more]) => [q, meaning, { q, ...more }]);
}

export async function queryPhrases(state, signal) {
  if (!state.q) return notice("Ask for a phrase, or combine quoted phrases", examples(state, sampleQueries(state)));
  const options = subject(state);
  const listing = await get("phrases", { ...options, limit: FETCHED }, signal);
  if (!listing.count) return [...notes(listing, state), notice("Nothing matches this query", "These show what can be asked:", examples(state, sampleQueries(state)))];
  const title = listing.phrases.some((phrase) => phrase.text.includes(" ")) ? "Phrases" : "Forms";
  const phrases = card(title, listing.phrases, listing.count, listing.phrases[0].count, state);
  return [...notes(listing, state), summary(listing, options), phrases];
}
