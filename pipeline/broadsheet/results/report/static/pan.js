"use strict";

// Zooming and panning a page, and fetching the tiles that keep it sharp. The frame is an ordinary
// scrolling box, so the wheel, the scroll bars and one finger pan it as they do any other.
class Pan {
  static DRAG = 4; // pixels that a press must move to be no click
  static MAGNIFY = 2; // screen pixels to a source pixel, at most

  constructor(frame, sheet) {
    Object.assign(this, { frame, sheet, scale: 1, fitted: true, tiles: new Map() });
    ({ width: this.width, height: this.height } = sheet.viewBox.baseVal);
    this.levels = [...sheet.querySelectorAll(".level")]; // coarsest first
    frame.addEventListener("scroll", () => this.sharpen(), { passive: true });
    frame.addEventListener("wheel", (event) => this.wheel(event), { passive: false });
    frame.addEventListener("mousedown", (event) => this.drag(event));
    this.pinch();
    this.fit();
    new ResizeObserver(() => (this.fitted ? this.fit() : this.sharpen())).observe(frame);
  }

  get least() {
    return Math.min((this.frame.offsetWidth - 24) / this.width, (this.frame.offsetHeight - 24) / this.height);
  }

  get middle() {
    const { left, top } = this.frame.getBoundingClientRect();
    return { x: left + this.frame.clientWidth / 2, y: top + this.frame.clientHeight / 2 };
  }

  // The point of the page that lies under a point of the window.
  under({ x, y }) {
    const { left, top } = this.sheet.getBoundingClientRect();
    return { x: (x - left) / this.scale, y: (y - top) / this.scale };
  }

  // Take this scale, with the page's `point` at the window's point `at`.
  place(scale, point, at) {
    this.scale = Math.min(Math.max(scale, this.least), Math.max(Pan.MAGNIFY, 4 * this.least));
    this.fitted = this.scale <= this.least;
    this.sheet.style.width = `${this.width * this.scale}px`;
    const { left, top } = this.sheet.getBoundingClientRect();
    this.frame.scrollBy(left + point.x * this.scale - at.x, top + point.y * this.scale - at.y);
    this.sheet.style.setProperty("--pixel", `${1 / this.scale}px`);
    this.sharpen();
  }

  fit() {
    this.zoom(0);
  }

  zoom(factor, at = this.middle) {
    this.place(this.scale * factor, this.under(at), at);
  }

  // Show a box of the page. One that is too long to be read whole is shown from its top.
  show(box) {
    const { clientWidth, clientHeight } = this.frame;
    const across = (0.85 * clientWidth) / box.width;
    const whole = Math.min(across, (0.85 * clientHeight) / box.height);
    const scale = Math.min(Math.max(whole, Math.min(across, 2.5 * this.least)), 5 * this.least, Pan.MAGNIFY);
    const y = box.y + Math.min(box.height / 2, (0.45 * clientHeight) / scale);
    this.place(scale, { x: box.x + box.width / 2, y }, this.middle);
  }

  step(across, down) {
    this.frame.scrollBy((across * this.frame.clientWidth) / 6, (down * this.frame.clientHeight) / 6);
  }

  wheel(event) {
    if (!event.ctrlKey && !event.metaKey && !this.fitted) return; // a touchpad's pinch sets ctrlKey
    event.preventDefault();
    this.zoom(Math.exp(-Math.max(-40, Math.min(event.deltaY, 40)) / 120), event);
  }

  drag(press) {
    if (press.button !== 0 || !this.sheet.contains(press.target)) return;
    press.preventDefault();
    this.frame.focus({ preventScroll: true });
    const { scrollLeft, scrollTop } = this.frame;
    const held = new AbortController();
    const move = ({ x, y }) => {
      if (Math.hypot(x - press.x, y - press.y) > Pan.DRAG) this.frame.classList.add("dragged");
      this.frame.scrollTo(scrollLeft + press.x - x, scrollTop + press.y - y);
    };
    const release = () => {
      held.abort();
      setTimeout(() => this.frame.classList.remove("dragged")); // after the click that follows
    };
    window.addEventListener("mousemove", move, { signal: held.signal });
    window.addEventListener("mouseup", release, { signal: held.signal });
  }

  get dragged() {
    return this.frame.classList.contains("dragged");
  }

  pinch() {
    const grip = ([a, b]) => ({
      x: (a.clientX + b.clientX) / 2,
      y: (a.clientY + b.clientY) / 2,
      span: Math.hypot(a.clientX - b.clientX, a.clientY - b.clientY) || 1,
    });
    let start;
    const touch = (event) => {
      if (event.touches.length !== 2) return;
      if (event.cancelable) event.preventDefault();
      const now = grip(event.touches);
      if (event.type === "touchstart" || !start) start = { point: this.under(now), rate: this.scale / now.span };
      this.place(start.rate * now.span, start.point, now);
    };
    this.frame.addEventListener("touchstart", touch, { passive: false });
    this.frame.addEventListener("touchmove", touch, { passive: false });
  }

  // Keep just the tiles in and near view, of the coarsest level that has a pixel for each of the screen's.
  sharpen() {
    const needed = this.scale * devicePixelRatio;
    const level = this.levels.find((one) => one.dataset.reduction * needed <= 1) ?? this.levels.at(-1);
    const wanted = new Set();
    if (level && needed * this.width > this.sheet.dataset.overview) {
      const reduction = Number(level.dataset.reduction);
      const side = this.sheet.dataset.tile * reduction;
      const { left, top, right, bottom } = this.frame.getBoundingClientRect();
      const [from, to] = [this.under({ x: left, y: top }), this.under({ x: right, y: bottom })];
      const first = (at) => Math.max(Math.floor(at / side - 0.25), 0);
      for (let row = first(from.y); row * side < Math.min(to.y + side / 4, this.height); row++) {
        for (let column = first(from.x); column * side < Math.min(to.x + side / 4, this.width); column++) {
          const href = `${this.sheet.dataset.name}-t${reduction}-${row}-${column}.jpg`;
          wanted.add(href);
          if (!this.tiles.has(href)) this.addTile(level, href, column * side, row * side, side, reduction);
        }
      }
    }
    clearTimeout(this.tidying); // the old tiles stay until the new have had time to load
    this.tidying = setTimeout(() => {
      for (const [href, tile] of this.tiles) {
        if (!wanted.has(href) && this.tiles.delete(href)) tile.remove();
      }
    }, 600);
  }

  addTile(level, href, x, y, side, reduction) {
    const reach = side + this.sheet.dataset.overlap * reduction;
    const size = { width: Math.min(reach, this.width - x), height: Math.min(reach, this.height - y) };
    this.tiles.set(href, drawIn(level, "image", { href, x, y, ...size, preserveAspectRatio: "none" }));
  }
}

function drawIn(parent, tag, attributes) {
  const element = parent.appendChild(document.createElementNS(parent.namespaceURI, tag));
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  return element;
}
