// From the address to the page. A view has a form, a route, and a way to show the route's answer. One
// that asks many times has `start` in place of those two.

import { ask } from "./shared/request.js";
import { filtered, showFilter } from "./filters.js";
import { counted, element, fault, fill, heading, loading, notes } from "./parts.js";
import { CLOSED, showPassages } from "./passages.js";
import { linkOtherPage } from "./shared/dom.js";
import { address, current, go } from "./state.js";
import compare from "./views/compare.js";
import complete from "./views/complete.js";
import extract from "./views/extract/view.js";
import find, { offerRelations, showMarks } from "./views/find.js";
import map from "./views/map.js";
import name from "./views/name.js";
import phrase from "./views/phrase.js";

const VIEWS = new Map(Object.entries({ find, extract, phrase, name, complete, compare, map }));
const results = document.getElementById("results");
const announcement = document.getElementById("announcement");

let shown = null;
let asking = null;
let described = null;
let method = null;

const viewName = (state) => (VIEWS.has(state.get("view")) ? state.get("view") : "find");
const fieldsOf = (form) => [...form.elements].filter((field) => field.name);
const defaultOf = (field) => field.defaultValue ?? field.options[0].value;

// For each view, the address that it last had, which its tab leads back to.
const visited = new Map();

function showForm(state) {
  const here = address({ view: viewName(state), ...CLOSED });
  const returning = visited.get(viewName(state)) === here;
  visited.set(viewName(state), here);
  for (const tab of document.querySelectorAll("nav a")) {
    const chosen = tab.dataset.view === viewName(state);
    tab.ariaCurrent = chosen ? "page" : null;
    tab.href = chosen ? here : address({ where: state.getAll("where") }, tab.search);
    document.getElementById(tab.dataset.view).hidden = !chosen;
  }
  const form = document.getElementById(viewName(state));
  // What was typed and not yet sent is still there on the way back.
  for (const field of returning ? [] : fieldsOf(form)) field.value = state.get(field.name) ?? defaultOf(field);
  const subject = form.elements[0].value || state.get("relation");
  document.title = [subject, form.ariaLabel, "lra-client"].filter(Boolean).join(" · ");
}

const samples = new Map();

/** Relations and phrases that this corpus has. Without them, a first screen still works. */
function samplesHere() {
  const question = filtered({});
  const key = JSON.stringify(question);
  const typed = ({ relations, phrases }) =>
    [relations.map((one) => ({ ...one, pairs: one.pairs.map((pair) => pair.join(":")) })), phrases];
  if (!samples.has(key)) samples.set(key, ask("samples", question).then(typed, () => (samples.delete(key), [[], []])));
  return samples.get(key);
}

/** A view's `examples` is a list, or makes one from the relations and phrases of the corpus. */
function welcome(key, { title, about, examples }) {
  const list = element("ul.examples");
  const item = ([caption, fields]) =>
    element("li", {},
      element("a", { href: address({ view: key, ...fields }, "") }, caption[0].toUpperCase() + caption.slice(1)),
      element("small", {}, Object.values(fields).join(" · ")));
  samplesHere().then((drawn) => fill(list, (Array.isArray(examples) ? examples : examples(...drawn)).map(item)));
  return element("div.notice", {}, element("h2", {}, title), element("p", {}, about), list);
}

/** The terminal's default is another, so the same question can get another answer there. */
const methodLine = () =>
  method && element("p.faint.part", {}, `By the ${method} method. In a terminal, `,
    element("code", {}, `--method ${method}`), " gives the same",
    method === "ensemble" ? "." : ". For English, ensemble is the most accurate.");

async function showResults() {
  const state = current();
  const view = VIEWS.get(viewName(state));
  const own = view.question(state);
  const question = own && filtered(own);
  asking?.abort();
  const { signal } = (asking = new AbortController());
  // A list stays while a mark refines it, so that several results can be marked in a row.
  const refining = showMarks(view === find && question ? state : null);
  const hadFocus = results.contains(document.activeElement);
  results.ariaBusy = Boolean(question);
  if (!question) fill(results, welcome(viewName(state), view), view.more?.(state));
  else if (!refining) fill(results, loading());
  if (hadFocus && !refining) results.focus({ preventScroll: true });
  announcement.textContent = question ? "Working" : "";
  if (!question) return;
  if (view.start) return view.start(question, signal);
  let content;
  try {
    const answer = await ask(view.route, question, signal);
    const { summary, tools, body } = view.show(answer, question);
    content = [notes(answer.notes), heading(summary, tools), body, view.showsMethod && methodLine()];
    announcement.textContent = [summary, ...answer.notes].join(". ");
    describeServer();
  } catch (error) {
    content = fault(error, showResults);
  }
  if (!signal.aborted) replaceResults(content);
}

/** The focus stays at the same place in the list, so that a keyboard can work down it. */
function replaceResults(content) {
  const stops = () => [...results.querySelectorAll("a, button")];
  const place = stops().indexOf(document.activeElement);
  fill(results, content).ariaBusy = false;
  if (place >= 0) (stops()[place] ?? results).focus({ preventScroll: true });
}

/** Once, and again after a failure, which the results report. */
function describeServer() {
  described ??= Promise.all([
    ask("inventory").then(({ relations }) => offerRelations(relations)),
    ask("info").then(({ words, where, fields, method: used, searchd_page }) => {
      method = used;
      showFilter(fields);
      const facts = [counted(words, "word"), ...where, method];
      document.getElementById("corpus").textContent = facts.join(" · ");
      linkOtherPage(searchd_page, "Counts and concordances");
    }),
  ]).catch(() => (described = null));
}

function render() {
  const search = address(CLOSED);
  if (search !== shown) {
    shown = search;
    showForm(current());
    showResults();
  }
  showFilter();
  showPassages();
}

for (const [key, view] of VIEWS) {
  const form = document.getElementById(key);
  form.addEventListener("submit", (event) => {
    event.preventDefault();
    const changed = fieldsOf(form).filter((field) => field.value !== defaultOf(field));
    const given = Object.fromEntries(changed.map((field) => [field.name, field.value.trim()]));
    shown = null;
    go(address({ view: key, ...given, ...view.kept?.(current(), given) }, ""));
  });
  form.addEventListener("change", ({ target }) => {
    if (target.name === "relation") form.requestSubmit();
  });
}

document.addEventListener("click", (event) => {
  const link = event.target.closest("a[href^='?']");
  if (!link || event.ctrlKey || event.metaKey || event.shiftKey || event.altKey) return;
  event.preventDefault();
  // The list may have been marked since the link was made.
  const { a, b, pattern } = Object.fromEntries(new URLSearchParams(link.search));
  go("opens" in link.dataset ? address({ ...CLOSED, a, b, pattern }) : link.href);
});

addEventListener("popstate", render);
addEventListener("restart", ({ detail: target }) => {
  shown = null;
  go(target);
});
render();
describeServer();
if (!location.search) document.querySelector("form:not([hidden]) input").focus();
