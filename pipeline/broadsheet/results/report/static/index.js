"use strict";

const byId = (id) => document.getElementById(id);
const cards = [...document.querySelectorAll("#pages li")];
const MOST_HITS = 50;
const HEADLINE_WEIGHT = 3;
const SNIPPET_WORDS = [10, 26]; // before the first word that matches, and after
let stories; // a promise, made at the first search

const wanted = (card) =>
  (!byId("title")?.value || card.dataset.title === byId("title").value) && card.dataset.date.startsWith(byId("date")?.value ?? "");

function browse() {
  for (const card of cards) card.hidden = !wanted(card);
  for (const group of document.querySelectorAll(".title")) group.hidden = !group.querySelector("li:not([hidden])");
  byId("no-pages").hidden = !cards.length || cards.some(wanted);
}

async function loadStories() {
  await loadScript("stories.js");
  const cardOf = new Map(cards.map((card) => [card.dataset.name, card]));
  return window.STORIES.map(([name, item, kind, headline, text]) => (
    { card: cardOf.get(name), item, kind, headline, text, headWords: wordsOf(headline), words: wordsOf(text) }
  ));
}

// The stories that hold every term, best first by BM25.
function rank(terms, all) {
  const usual = all.reduce((sum, story) => sum + story.words.length, 1) / all.length;
  const counts = all.map((story) => terms.map((term) => HEADLINE_WEIGHT * placesOf(term, story.headWords).length + placesOf(term, story.words).length));
  const rarity = terms.map((_, n) => Math.log(1 + all.length / (counts.filter((own) => own[n]).length + 0.5)));
  const score = (story, own) => own.reduce((sum, count, n) => sum + (rarity[n] * count) / (count + 0.3 + (0.9 * story.words.length) / usual), 0);
  return all
    .flatMap((story, at) => (counts[at].every(Boolean) ? [{ story, score: score(story, counts[at]) }] : []))
    .sort((a, b) => b.score - a.score)
    .map(({ story }) => story);
}

function snippet({ text, words }, terms) {
  const at = Math.max(words.indexOf(matching(terms, words)[0]), 0);
  const from = at > SNIPPET_WORDS[0] ? words[at - SNIPPET_WORDS[0]].from : 0;
  const to = words[at + SNIPPET_WORDS[1]]?.to ?? text.length;
  return `${from ? "… " : ""}${text.slice(from, to)}${to < text.length ? " …" : ""}`;
}

function hit(story, terms, query) {
  const item = byId("hit").content.firstElementChild.cloneNode(true);
  item.querySelector("a").href = `pages/${story.card.dataset.name}.html?${new URLSearchParams({ q: query })}#${story.item}`;
  writeMarked(item.querySelector("h3"), story.headline || (story.kind === "advert" ? "Advert" : "No headline"), story.headline ? terms : []);
  writeMarked(item.querySelector(".words"), snippet(story, terms), terms);
  item.querySelector(".quiet").textContent = story.card.dataset.label;
  return item;
}

async function search() {
  const query = byId("query")?.value;
  if (query === undefined) return;
  const terms = termsOf(query);
  const all = terms.length ? await (stories ??= loadStories()) : [];
  if (query !== byId("query").value) return; // typed over while the stories loaded
  const found = rank(terms, all.filter((story) => wanted(story.card)));
  const count = found.length === 1 ? "1 story" : `${found.length.toLocaleString("en")} stories`;
  const told = found.length > MOST_HITS ? `${count}; the best ${MOST_HITS}:` : `${count}:`;
  byId("found").textContent = found.length ? told : terms.length ? "No story on these pages has all of that." : "";
  byId("hits").replaceChildren(...found.slice(0, MOST_HITS).map((story) => hit(story, terms, query)));
}

function update() {
  browse();
  search();
}
byId("finder").addEventListener("input", update);
byId("finder").addEventListener("submit", (event) => event.preventDefault());
window.addEventListener("pageshow", update); // going back restores what was typed
