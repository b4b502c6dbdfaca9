"use strict";

// Finding a query's words in text. Text only ever reaches the page as text nodes.

const WORD = /[\p{L}\p{N}\p{M}]+/gu;
const PLAIN = { ß: "ss", æ: "ae", œ: "oe", ø: "o", ł: "l", đ: "d", ı: "i", ς: "σ", ꝛ: "r" };

// Blind to case, accents and the long s.
function fold(word) {
  const bare = word.normalize("NFKD").toLowerCase().replace(/\p{M}/gu, "");
  return bare.replace(/[^\0-\x7f]/g, (letter) => PLAIN[letter] ?? letter);
}

function wordsOf(text) {
  return Array.from(text.matchAll(WORD), ({ 0: word, index }) => ({ word: fold(word), from: index, to: index + word.length }));
}

// A term is a run of words: one, or those of a "quoted phrase". With a * its last word is a prefix.
function termsOf(query) {
  return (query.match(/["“”„][^"“”„]*["“”„]?\*?|[^\s"“”„]+/g) ?? [])
    .map((term) => ({ words: wordsOf(term).map(({ word }) => word), prefix: /\*["“”]?$/.test(term) }))
    .filter(({ words }) => words.length);
}

// Where in `words` the term starts.
function placesOf({ words: wanted, prefix }, words) {
  const fits = (word, n) => (prefix && n === wanted.length - 1 ? word?.startsWith(wanted[n]) : word === wanted[n]);
  const places = [];
  for (let at = 0; at < words.length; at++) {
    if (wanted.every((_, n) => fits(words[at + n]?.word, n))) places.push(at);
  }
  return places;
}

// Those of `words` that some term matches, in order.
function matching(terms, words) {
  const hit = new Set(terms.flatMap((term) => placesOf(term, words).flatMap((at) => term.words.map((_, n) => at + n))));
  return words.filter((_, at) => hit.has(at));
}

function writeMarked(element, text, terms) {
  let done = 0;
  element.replaceChildren();
  for (const { from, to } of matching(terms, wordsOf(text))) {
    element.append(text.slice(done, from));
    element.appendChild(document.createElement("mark")).textContent = text.slice(from, to);
    done = to;
  }
  element.append(text.slice(done));
}

// A page opened from disk may not fetch data, but it may load a script that holds some.
function loadScript(src) {
  return new Promise((onload, onerror) => document.head.append(Object.assign(document.createElement("script"), { src, onload, onerror })));
}
