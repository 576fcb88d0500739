// Words and phrases that this corpus has, for the examples on each view's first screen.

import { corpus, get } from "./api.js";
import { ask } from "./shared/request.js";

// The commonest words are those of grammar, and their collocates take longest to count.
const LISTED = 800;
const SKIPPED_SHARE = 0.25;
const TRIED = 24;
const SHOWN = 4;
const SHORTEST = 4;
const WINDOW = 4;
const ANY_WORD = String.raw`\w+`;

// Each letter of Chinese or Japanese is a syllable or more.
const isTelling = (word) => new RegExp(`^[\\p{L}\\p{M}]{${SHORTEST},}$|^[\\p{sc=Han}\\p{sc=Hangul}]{2,}$`, "u").test(word);

/** `words` are fairly common, and `plain` are those that are commoner still. */
async function drawWords(where) {
  const listing = await get("phrases", { q: "*", match: "exact", written: false, limit: LISTED, where });
  const all = listing.phrases.map(({ text }) => text);
  const rarer = all.slice(Math.floor(SKIPPED_SHARE * all.length));
  const plain = new Set(all.slice(0, all.length - rarer.length));
  const step = Math.ceil(rarer.filter(isTelling).length / TRIED);
  const words = rarer.filter(isTelling).filter((_, place) => place % step === 0);
  return { words, plain };
}

async function drawPairs(where) {
  const { words, plain } = await drawWords(where);
  if (!words.length) return [];
  const { results } = await ask("collocates", { words, window: WINDOW, limit: 10, match: "exact", where });
  // Words that keep close company are words of content.
  const taken = new Set();
  return results
    .map(({ collocates }, place) => ({ a: words[place], near: collocates.find(({ word }) => isTelling(word) && !plain.has(word) && word !== words[place]) }))
    .filter(({ near }) => near)
    .sort((one, other) => other.near.log_dice - one.near.log_dice)
    .map(({ a, near }) => ({ a, b: near.word }))
    .filter(({ a, b }) => !taken.has(a) && !taken.has(b) && taken.add(a).add(b))
    .slice(0, SHOWN);
}

const drawn = new Map();

/** A few words `a`, each with a word `b` that stands near it. Without them, a first screen still works. */
export async function samplePairs(where) {
  const key = JSON.stringify(where);
  if (!drawn.has(key)) drawn.set(key, drawPairs(where).catch(() => (drawn.delete(key), [])));
  return drawn.get(key);
}

/** The commonest phrase that joins the words of a pair, as `text` and as `written`. */
export const samplePhrase = (pair, where) =>
  get("phrases", { ...pair, match: "exact", min_gap: 0, max_gap: WINDOW - 1, limit: 1, where }).then(({ phrases }) => phrases[0], () => undefined);

/** A test in CQL that some fairly common words pass. In a tiny corpus, any word does. */
const sampleTest = async (where) => `word="${(await drawWords(where)).words.join("|") || ANY_WORD}"%c`;

/** The lemmas of a few nouns, verbs and adjectives. */
export async function sampleLemmas(where) {
  const cql = `[${await sampleTest(where)} & pos="NOUN|VERB|ADJ"]`;
  return (await get("phrases", { cql, by: "lemma", limit: SHOWN, where })).phrases.map(({ text }) => text);
}

/** Two words in a row, each with all its attributes. */
export async function sampleTokens(where) {
  const [test, { attributes }] = await Promise.all([sampleTest(where), corpus()]);
  const cql = `[word="${ANY_WORD}"] [${test}]`;
  const { passages } = await get("passages", { cql, show: attributes.join(), context: 0, limit: 1, where });
  return passages[0]?.tokens.match ?? [];
}
