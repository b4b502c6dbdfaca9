"use strict";

const byId = (id) => document.getElementById(id);
const sheet = byId("sheet");
const pan = new Pan(document.querySelector("main"), sheet);
const regions = [...sheet.querySelectorAll("polygon")];
const entries = [...document.querySelectorAll("#contents a")];
const DETAILS = { kind: "kind", role: "role", region: "region id", order: "read as no.", confidence: "confidence", share: "of the page", box: "box" };
let chosen = null; // the id of a story, or of a region that is in none

const partsOf = (item) => regions.filter((region) => region.dataset.item === item);

function boxOf(parts) {
  const boxes = parts.map((part) => part.getBBox());
  const [x, y] = ["x", "y"].map((side) => Math.min(...boxes.map((box) => box[side])));
  const far = (side, size) => Math.max(...boxes.map((box) => box[side] + box[size]));
  return { x, y, width: far("x", "width") - x, height: far("y", "height") - y };
}

// Light the story that a region belongs to, and show its text. With no region, go back to the contents.
function choose(region, anchor = region?.dataset.item) {
  const before = chosen;
  chosen = region?.dataset.item ?? null;
  const parts = partsOf(chosen);
  for (const one of regions) {
    one.classList.toggle("lit", parts.includes(one));
    one.classList.toggle("chosen", one === region);
  }
  const holes = parts.map((part) => `M${part.getAttribute("points")}Z`).join("");
  byId("shade").setAttribute("d", region ? `M0,0H${pan.width}V${pan.height}H0Z${holes}` : "");
  for (const article of document.querySelectorAll("article")) article.hidden = article.id !== `text-${chosen}`;
  byId("contents").hidden = Boolean(region);
  byId("reading").hidden = !region;
  if (chosen !== before) document.querySelector("aside").scrollTo(0, 0);
  if (region) describe(region);
  history.replaceState(null, "", `#${anchor ?? ""}`);
}

function describe(region) {
  const list = document.createElement("dl");
  for (const [key, label] of Object.entries(DETAILS).filter(([key]) => region.dataset[key])) {
    list.appendChild(document.createElement("dt")).textContent = label;
    list.appendChild(document.createElement("dd")).textContent = region.dataset[key];
  }
  byId("details").replaceChildren(list);
}

// Go to a story or a region by its id.
function visit(id) {
  const region = regions.find((one) => one.id === id);
  const parts = region ? [region] : partsOf(id);
  if (!parts.length) return;
  choose(parts[0], id);
  pan.show(boxOf(parts));
}

function turnStory(step) {
  const at = entries.findIndex((entry) => entry.hash === `#${chosen}`);
  if (entries.length) visit(entries.at(at < 0 ? Math.min(step, 0) : (at + step) % entries.length).hash.slice(1));
}

// Mark a search's words, in the text and on the scan.
async function mark(terms) {
  for (const element of document.querySelectorAll("article h2, article p.words")) writeMarked(element, element.textContent, terms);
  await loadScript(sheet.dataset.words);
  const words = window.WORDS.flatMap(([text, ...boxes]) => wordsOf(text).map(({ word }) => ({ word, boxes })));
  for (const [x, y, width, height] of matching(terms, words).flatMap(({ boxes }) => boxes)) {
    drawIn(byId("marks"), "rect", { x, y, width, height });
  }
}

function pointsAt(element, item) {
  const point = (on) => () => partsOf(item).forEach((part) => part.classList.toggle("pointed", on));
  element.addEventListener("mouseenter", point(true));
  element.addEventListener("mouseleave", point(false));
}

const ACTIONS = {
  "zoom-in": () => pan.zoom(1.5),
  "zoom-out": () => pan.zoom(1 / 1.5),
  "zoom-fit": () => pan.fit(),
  "story-next": () => turnStory(1),
  "story-previous": () => turnStory(-1),
  "story-close": () => choose(null),
};
const ARROWS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1] };
const KEYS = { "+": "zoom-in", "=": "zoom-in", "-": "zoom-out", 0: "zoom-fit", j: "story-next", k: "story-previous", Escape: "story-close", n: "next", p: "previous" };

for (const [id, action] of Object.entries(ACTIONS)) byId(id).addEventListener("click", action);
document.addEventListener("keydown", (event) => {
  if (event.ctrlKey || event.metaKey || event.altKey || event.target.matches("select")) return;
  if (Object.hasOwn(KEYS, event.key)) byId(KEYS[event.key])?.click();
  if (Object.hasOwn(ARROWS, event.key) && !event.target.closest("aside")) {
    event.preventDefault();
    pan.step(...ARROWS[event.key]);
  }
});
sheet.addEventListener("click", (event) => pan.dragged || choose(event.target.closest("polygon")));
sheet.addEventListener("dblclick", (event) => pan.zoom(2, event));
for (const region of regions) {
  region.addEventListener("focus", () => choose(region));
  pointsAt(region, region.dataset.item);
}
for (const entry of entries) {
  const item = entry.hash.slice(1);
  pointsAt(entry, item);
  entry.addEventListener("click", (event) => {
    event.preventDefault();
    visit(item);
    byId("reading").focus({ preventScroll: true });
  });
}

function applySettings() {
  for (const box of document.querySelectorAll("input[type=checkbox]")) sheet.classList.toggle(`no-${box.name}`, !box.checked);
  document.body.dataset.colour = byId("colour").value;
}
document.querySelector("header").addEventListener("change", applySettings);
window.addEventListener("pageshow", applySettings);
window.addEventListener("hashchange", () => visit(location.hash.slice(1)));

const linked = location.hash.slice(1);
visit(linked);
window.addEventListener("load", () => {
  // By now the browser has scrolled to a linked region in its own way, and given it the focus.
  pan.frame.focus({ preventScroll: true });
  visit(linked);
});
const sought = termsOf(new URLSearchParams(location.search).get("q") ?? "");
if (sought.length && sheet.dataset.words) mark(sought);
