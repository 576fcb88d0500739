// Draws the page from its URL, and turns links and forms into changes of that URL.

import { corpus } from "./api.js";
import { showFilters, watchFilters } from "./filters.js";
import { focusForm, showForm, watchForms } from "./forms.js";
import { counted, element, highlighted, notice } from "./parts/dom.js";
import { linkOtherPage } from "./shared/dom.js";
import { address, current, parse, pick } from "./state.js";
import { BREAKDOWN, breakdown } from "./views/breakdown.js";
import { CQL_LISTING, cqlListing } from "./views/cql.js";
import { KEYWORDS, keywords } from "./views/keywords.js";
import { LIST, wordList } from "./views/lists.js";
import { pairPhrases, queryPhrases } from "./views/phrases.js";
import { CONCORDANCE, concordance, wholeDocument } from "./views/reading.js";
import { rankedSearch, SEARCH } from "./views/search.js";
import { SKETCH, wordSketch } from "./views/sketch.js";
import { PAIR, QUERY } from "./views/subject.js";
import { COLLOCATES, collocates, similarWords } from "./views/words.js";

const DOCUMENT = ["document", "paragraph", "mark"];
const VIEWS = new Map([
  ["pair", { keys: PAIR, draw: pairPhrases, groups: true, lines: true }],
  ["query", { keys: QUERY, draw: queryPhrases, groups: true, lines: true }],
  ["cql", { keys: CQL_LISTING, draw: cqlListing, groups: true, lines: true }],
  ["sketch", { keys: SKETCH, draw: wordSketch, lines: true }],
  ["collocates", { keys: COLLOCATES, draw: collocates, lines: true }],
  ["list", { keys: LIST, draw: wordList }],
  ["keywords", { keys: KEYWORDS, draw: keywords }],
  ["search", { keys: SEARCH, draw: rankedSearch }],
  ["word", { keys: ["word", "where"], draw: similarWords, unfiltered: true }],
]);

const byId = (id) => document.getElementById(id);
const nothing = async () => [];

/** A syntax error's line. A mark takes the place of the caret, which a narrow screen would lose. */
function faultyLine(line, caret = "") {
  const at = caret.indexOf("^");
  return element("pre", {}, highlighted(`${line} `, [[at, at + 1]]));
}

function failure(error, retry) {
  const [message, ...place] = error.message.split("\n");
  const asked = [409, 413, 422].includes(error.status);
  const node = notice(
    asked ? "This cannot be answered as asked" : "No answer",
    message,
    place.length > 0 && faultyLine(...place),
    !asked && element("button", { type: "button", click: retry }, "Try again"),
  );
  node.classList.add("fault");
  node.setAttribute("role", "alert");
  return node;
}

/** A part of the page. It is drawn again only when its own share of the state changes. */
class Panel {
  constructor(id) {
    this.node = byId(id);
  }

  /** Resolves to whether the panel was drawn. A newer call cancels the requests of an older one. */
  async show(draw, state, again = false) {
    if (address(state) === this.shown && !again) return false;
    this.shown = address(state);
    this.requests?.abort();
    const { signal } = (this.requests = new AbortController());
    const bones = [1, 2, 3].map(() => element("div"));
    const advice = element("p", { class: "faint" }, "This has many passages to go through. A filter or a rarer word makes it quicker.");
    const loading = element("div", { class: "loading" }, element("span", { class: "faint" }, "Counting…"), bones, advice);
    const slow = setTimeout(() => signal.aborted || this.node.replaceChildren(loading), 150);
    this.node.setAttribute("aria-busy", "true");
    const content = await draw(state, signal).catch((error) => failure(error, () => render(true)));
    clearTimeout(slow);
    if (signal.aborted) return false;
    this.node.replaceChildren(...[content].flat().filter(Boolean));
    this.node.removeAttribute("aria-busy");
    return true;
  }
}

const [results, groups, lines, text] = ["results", "breakdown", "concordance", "text"].map((id) => new Panel(id));

async function showDocument(state, again) {
  const dialog = byId("document");
  if (!state.document) dialog.close();
  else if (!dialog.open) dialog.showModal();
  await text.show(state.document ? wholeDocument : nothing, pick(state, ...DOCUMENT), again);
  text.node.querySelector(".found")?.scrollIntoView({ block: "center" });
}

async function render(again = false) {
  const state = current();
  if (!VIEWS.has(state.view)) state.view = state.cql ? "cql" : state.q ? "query" : "pair";
  const view = VIEWS.get(state.view);
  const own = pick(state, "view", ...view.keys);
  const focused = document.activeElement;
  showForm(state);
  const subject = Object.values(pick(state, "a", "b", "q", "word", "cql", "lemma")).join(" … ");
  document.title = subject ? `${subject} · searchd` : "searchd";
  const panels = [
    [results, view.draw, []],
    [lines, view.lines ? concordance : nothing, CONCORDANCE],
    [groups, view.groups ? breakdown : nothing, BREAKDOWN],
  ];
  const [drawn] = await Promise.all([
    Promise.all(panels.map(([panel, draw, keys]) => panel.show(draw, { ...own, ...pick(state, ...keys) }, again))),
    showDocument(state, again),
    showFilters(state, !view.unfiltered),
  ]);
  for (const bar of results.node.querySelectorAll("[data-key]")) {
    bar.ariaCurrent = bar.dataset.key === (state.spelt ?? state.phrase ?? state.collocate ?? state.row) ? "true" : null;
  }
  const [first] = panels.find((_, place) => drawn[place]) ?? [];
  if (!first) return;
  byId("announcement").textContent = first.node.querySelector("h2")?.textContent ?? "";
  // The keyboard's focus, and with it the window, goes to what a link has brought,
  // unless the user has taken it elsewhere while waiting.
  const moved = ![focused, document.body].includes(document.activeElement);
  if (!moved && (first !== results || !focused.isConnected)) first.node.focus();
}

function go(href) {
  const same = new URL(href, location.href).href === location.href;
  if (!same) history.pushState(null, "", href);
  render(same);
}

/** A panel's links know only its own share of the state. The others keep theirs where they can. */
function withOtherPanels(link) {
  const href = link.getAttribute("href");
  const panel = link.closest("section")?.id;
  const now = current();
  const next = parse(href);
  if (!panel || next.view !== (now.view ?? next.view)) return href;
  const sameFilter = address(pick(now, "where")) === address(pick(next, "where"));
  const kept = {
    results: ["by", "scale", "plot", "sort", "context", "show"],
    breakdown: sameFilter ? CONCORDANCE : ["sort", "context"],
    concordance: BREAKDOWN,
  }[panel];
  return address({ ...next, ...pick(now, ...kept) });
}

document.addEventListener("click", (event) => {
  const link = event.target.closest('a[href^="?"]');
  if (!link || event.ctrlKey || event.metaKey || event.shiftKey || event.altKey) return;
  event.preventDefault();
  go(withOtherPanels(link));
  if (link.dataset.view) focusForm(link.dataset.view);
});

watchForms(go);
watchFilters(go);

byId("document").addEventListener("click", (event) => {
  const box = event.currentTarget.getBoundingClientRect();
  const outside = event.x < box.left || event.x > box.right || event.y < box.top || event.y > box.bottom;
  if (event.target === event.currentTarget && outside) event.currentTarget.close();
});
byId("document").addEventListener("close", () => {
  const state = current();
  if (state.document) go(address({ ...state, document: undefined, paragraph: undefined, mark: undefined }));
});
addEventListener("popstate", () => render());

render();
if (!location.search) byId("pair").elements.a.focus();
corpus().then(
  (info) => {
    byId("corpus").textContent = `${counted(info.words, "word")}, ${counted(info.documents, "document")}`;
    for (const tab of document.querySelectorAll("[data-annotated]")) tab.hidden = !info.tokens;
    linkOtherPage(info.client_page, "Find relations");
  },
  () => (byId("corpus").textContent = "Corpus unavailable"),
);
