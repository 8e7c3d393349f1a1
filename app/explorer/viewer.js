// A frame that fits a drawing, and lets it be zoomed and panned: by buttons, keys, mouse or fingers.

function makeViewer(frame, tools, signal) {
  const LARGEST = 1.15, STEP = 1.4; // a small drawing is not blown up by more than this
  let svg = null, whole, view = null; // `view` is a scale and a centre, or null while all is fitted
  const pointers = new Map();
  let dragged = 0;

  const fitted = () => Math.min(LARGEST, frame.clientWidth / whole.width, frame.clientHeight / whole.height);
  const now = () => view ?? { scale: fitted(), x: whole.x + whole.width / 2, y: whole.y + whole.height / 2 };

  function draw() {
    if (!svg || !frame.clientWidth) return;
    const { scale, x, y } = now(), width = frame.clientWidth / scale, height = frame.clientHeight / scale;
    svg.setAttribute("viewBox", `${x - width / 2} ${y - height / 2} ${width} ${height}`);
    frame.classList.toggle("zoomed", view !== null);
  }

  // Zoom by `factor` about a point that is `at` pixels from the frame's centre, and then move by `shift` pixels.
  function change(factor, at = [0, 0], shift = [0, 0]) {
    if (!svg) return;
    const before = now(), scale = Math.min(before.scale * factor, 6);
    const along = (centre, axis, low, size) => Math.min(Math.max(centre + at[axis] / before.scale - (at[axis] + shift[axis]) / scale, low), low + size);
    view = scale <= fitted() * 1.001 ? null : { scale, x: along(before.x, 0, whole.x, whole.width), y: along(before.y, 1, whole.y, whole.height) };
    draw();
  }

  function fromCentre({ clientX, clientY }) {
    const { left, top, width, height } = frame.getBoundingClientRect();
    return [clientX - left - width / 2, clientY - top - height / 2];
  }

  frame.addEventListener("wheel", (event) => {
    if (!event.ctrlKey && !event.metaKey) return; // a plain wheel scrolls the page
    event.preventDefault();
    change(Math.exp(-Math.sign(event.deltaY) * Math.min(Math.abs(event.deltaY), 30) / 100), fromCentre(event));
  }, { passive: false });
  frame.addEventListener("pointerdown", (event) => { pointers.set(event.pointerId, fromCentre(event)); dragged = 0; });
  for (const end of ["pointerup", "pointercancel"]) addEventListener(end, (event) => pointers.delete(event.pointerId), { signal });
  addEventListener("pointermove", (event) => {
    const from = pointers.get(event.pointerId), to = fromCentre(event);
    if (!from) return;
    const other = [...pointers].find(([id]) => id !== event.pointerId)?.[1];
    const apart = (point) => Math.hypot(point[0] - other[0], point[1] - other[1]) || 1;
    if (other) change(apart(to) / apart(from), other);
    else change(1, [0, 0], [to[0] - from[0], to[1] - from[1]]);
    dragged += Math.hypot(to[0] - from[0], to[1] - from[1]);
    pointers.set(event.pointerId, to);
  }, { signal });
  frame.addEventListener("click", (event) => { if (dragged > 5) event.stopPropagation(); }, true);
  frame.addEventListener("keydown", (event) => {
    const factor = { "+": STEP, "=": STEP, "-": 1 / STEP, 0: 0 }[event.key];
    const shift = view && { ArrowLeft: [60, 0], ArrowRight: [-60, 0], ArrowUp: [0, 60], ArrowDown: [0, -60] }[event.key];
    if ((factor === undefined && !shift) || event.ctrlKey || event.metaKey) return;
    event.preventDefault();
    change(factor ?? 1, [0, 0], shift || [0, 0]);
  });
  tools.append(...[["Zoom in", "+", STEP], ["Zoom out", "−", 1 / STEP], ["Fit", "Fit", 0]].map(
    ([name, sign, factor]) => button({ "aria-label": name, title: name }, () => change(factor), sign)));
  onResize(frame, draw, signal);

  // Show a drawing. The view stays, so that one can watch one part of a tree while choosing.
  return (drawing) => {
    svg = drawing;
    frame.replaceChildren(...(svg ? [svg] : []));
    if (!svg) return;
    const { x, y, width, height } = svg.viewBox.baseVal;
    whole = { x, y, width, height };
    // The frame grows to what the drawing needs, and never shrinks under the pointer.
    const needed = height * Math.min(LARGEST, frame.clientWidth / width);
    frame.style.height = `${Math.max(needed, parseFloat(frame.style.height) || 0)}px`;
    draw();
  };
}
