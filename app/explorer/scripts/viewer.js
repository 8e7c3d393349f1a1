// A frame that fits a drawing, and lets it be zoomed and panned: by buttons, keys, mouse or fingers.
// Points and shifts are [x, y] in pixels, and a point is measured from the middle of the frame.

const LARGEST_FIT = 1.15; // A small drawing is not blown up by more than this, unless the reader zooms.
const LARGEST_ZOOM = 6;
const ZOOM_STEP = 1.4;
const ZOOM_TO_FIT = 0; // As a factor, this zooms out all the way.
const LONGEST_CLICK = 5; // A pointer that moves further than this many pixels drags, and does not click.
const ZOOM_KEYS = { "+": ZOOM_STEP, "=": ZOOM_STEP, "-": 1 / ZOOM_STEP, 0: ZOOM_TO_FIT };
const PAN_KEYS = { ArrowLeft: [60, 0], ArrowRight: [-60, 0], ArrowUp: [0, 60], ArrowDown: [0, -60] };

const clamp = (value, lowest, highest) => Math.min(Math.max(value, lowest), highest);
const distance = (one, other) => Math.hypot(one[0] - other[0], one[1] - other[1]);

class Viewer {
  #frame;
  #svg = null;
  #bounds = null; // of the whole drawing, in its own units
  #view = null; // a scale, and the x and y that are in the middle; null while the whole drawing is fitted

  // The zoom buttons are added to the element `tools`.
  constructor(frame, tools, signal) {
    this.#frame = frame;
    const buttons = [
      ["Zoom in", "+", ZOOM_STEP],
      ["Zoom out", "−", 1 / ZOOM_STEP],
      ["Fit", "Fit", ZOOM_TO_FIT],
    ];
    for (const [name, sign, factor] of buttons) {
      tools.append(button({ "aria-label": name, title: name }, () => this.#change({ factor }), sign));
    }
    frame.addEventListener("wheel", (event) => this.#onWheel(event), { passive: false });
    frame.addEventListener("keydown", (event) => this.#onKey(event));
    this.#followPointers(signal);
    onResize(frame, () => this.#draw(), signal);
  }

  // Show an SVG element, or nothing. The view stays, so that one can watch a part of a tree while choosing.
  show(svg) {
    this.#svg = svg;
    if (!svg) {
      this.#frame.replaceChildren();
      return;
    }
    const { x, y, width, height } = svg.viewBox.baseVal;
    this.#bounds = { x, y, width, height };
    this.#frame.replaceChildren(svg);
    // The frame takes the drawing's shape, as far as the style sheet allows.
    this.#frame.style.setProperty("--shape", `${width} / ${height}`);
    this.#frame.style.setProperty("--tallest", `${height * LARGEST_FIT}px`);
    this.#draw();
  }

  #fitted() {
    const { x, y, width, height } = this.#bounds;
    const scale = Math.min(LARGEST_FIT, this.#frame.clientWidth / width, this.#frame.clientHeight / height);
    return { scale, x: x + width / 2, y: y + height / 2 };
  }

  #draw() {
    if (!this.#svg) return;
    this.#frame.classList.toggle("zoomed", this.#view !== null);
    // The browser fits a whole drawing by itself. Measuring the frame would make it lay the page out twice.
    if (!this.#view) {
      const { x, y, width, height } = this.#bounds;
      this.#svg.setAttribute("viewBox", `${x} ${y} ${width} ${height}`);
      return;
    }
    if (!this.#frame.clientWidth) return;
    const { scale, x, y } = this.#view;
    const width = this.#frame.clientWidth / scale;
    const height = this.#frame.clientHeight / scale;
    this.#svg.setAttribute("viewBox", `${x - width / 2} ${y - height / 2} ${width} ${height}`);
  }

  // Zoom by `factor` such that the point `at` stays where it is, and then move the drawing by `shift`.
  #change({ factor = 1, at = [0, 0], shift = [0, 0] }) {
    if (!this.#svg) return;
    const fitted = this.#fitted();
    const before = this.#view ?? fitted;
    const scale = Math.min(before.scale * factor, LARGEST_ZOOM);
    if (scale <= fitted.scale * 1.001) {
      this.#view = null;
    } else {
      const moved = (axis) => at[axis] / before.scale - (at[axis] + shift[axis]) / scale;
      const { x, y, width, height } = this.#bounds;
      this.#view = {
        scale,
        x: clamp(before.x + moved(0), x, x + width),
        y: clamp(before.y + moved(1), y, y + height),
      };
    }
    this.#draw();
  }

  #pointOf({ clientX, clientY }) {
    const { left, top, width, height } = this.#frame.getBoundingClientRect();
    return [clientX - left - width / 2, clientY - top - height / 2];
  }

  #onWheel(event) {
    if (!event.ctrlKey && !event.metaKey) return; // A plain wheel scrolls the page.
    event.preventDefault();
    // One notch of a mouse's wheel counts as much as a long swipe on a touchpad, so it is capped.
    this.#change({ factor: Math.exp(-clamp(event.deltaY, -30, 30) / 100), at: this.#pointOf(event) });
  }

  #onKey(event) {
    if (event.ctrlKey || event.metaKey) return;
    if (event.key in ZOOM_KEYS) this.#change({ factor: ZOOM_KEYS[event.key] });
    else if (event.key in PAN_KEYS && this.#view) this.#change({ shift: PAN_KEYS[event.key] });
    else return;
    event.preventDefault();
  }

  // One pointer drags the drawing, and two pinch it.
  #followPointers(signal) {
    const pressed = new Map(); // the last point of each pointer that is down
    let dragged = 0;

    const onDown = (event) => {
      pressed.set(event.pointerId, this.#pointOf(event));
      dragged = 0;
    };
    const onMove = (event) => {
      const from = pressed.get(event.pointerId);
      if (!from) return;
      const to = this.#pointOf(event);
      pressed.set(event.pointerId, to);
      dragged += distance(from, to);
      const other = [...pressed.values()].find((point) => point !== to);
      if (other) {
        this.#change({ factor: distance(to, other) / Math.max(distance(from, other), 1), at: other });
      } else this.#change({ shift: [to[0] - from[0], to[1] - from[1]] });
    };
    const onUp = (event) => pressed.delete(event.pointerId);
    const onClick = (event) => {
      if (dragged > LONGEST_CLICK) event.stopPropagation();
    };

    this.#frame.addEventListener("pointerdown", onDown);
    this.#frame.addEventListener("click", onClick, { capture: true });
    addEventListener("pointermove", onMove, { signal });
    addEventListener("pointerup", onUp, { signal });
    addEventListener("pointercancel", onUp, { signal });
  }
}
