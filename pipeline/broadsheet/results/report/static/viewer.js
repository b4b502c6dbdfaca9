"use strict";

const frame = document.querySelector("main");
const sheet = document.querySelector("svg");
const DETAILS = { kind: "kind", region: "region id", order: "read as no.", confidence: "confidence", share: "of the page", box: "box" };
let zoom = 1;

function setZoom(wanted) {
  const centreX = (frame.scrollLeft + frame.clientWidth / 2) / frame.scrollWidth;
  const centreY = (frame.scrollTop + frame.clientHeight / 2) / frame.scrollHeight;
  const { width, height } = sheet.viewBox.baseVal;
  zoom = Math.min(Math.max(wanted, 1), 12);
  const scale = zoom * Math.min((frame.offsetWidth - 2) / width, (frame.offsetHeight - 2) / height);
  sheet.style.width = `${width * scale}px`;
  frame.scrollTo(centreX * frame.scrollWidth - frame.clientWidth / 2, centreY * frame.scrollHeight - frame.clientHeight / 2);
}

function choose(region) {
  document.querySelector(".chosen")?.classList.remove("chosen");
  region.classList.add("chosen");
  const list = document.createElement("dl");
  for (const [key, label] of Object.entries(DETAILS)) {
    list.appendChild(document.createElement("dt")).textContent = label;
    list.appendChild(document.createElement("dd")).textContent = region.dataset[key];
  }
  document.getElementById("details").replaceChildren(list);
}

const zoomIn = () => setZoom(zoom * 1.5);
const zoomOut = () => setZoom(zoom / 1.5);
const fit = () => setZoom(1);
const follow = (id) => () => document.getElementById(id)?.click();
const KEYS = { "+": zoomIn, "=": zoomIn, "-": zoomOut, 0: fit, n: follow("next"), p: follow("previous") };

document.getElementById("zoom-in").addEventListener("click", zoomIn);
document.getElementById("zoom-out").addEventListener("click", zoomOut);
document.getElementById("zoom-fit").addEventListener("click", fit);
window.addEventListener("resize", () => setZoom(zoom));
document.addEventListener("keydown", (event) => {
  if (!event.ctrlKey && !event.metaKey && !event.altKey) KEYS[event.key]?.();
});
for (const box of document.querySelectorAll("input[type=checkbox]")) {
  const apply = () => sheet.classList.toggle(`no-${box.name}`, !box.checked);
  box.addEventListener("change", apply);
  window.addEventListener("pageshow", apply);
}
for (const region of sheet.querySelectorAll("polygon")) {
  region.addEventListener("focus", () => choose(region));
  region.addEventListener("click", () => choose(region));
  if (location.hash === `#${region.id}`) choose(region);
}
fit();
