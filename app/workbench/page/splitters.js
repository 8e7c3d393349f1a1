// The bars between the panes, which are dragged or moved with the arrow keys.

const SMALLEST_PANE = 5; // percent of the window
const SPLITTER_STEP = 24; // pixels

// The bar sets a CSS variable of the page to the size of a `pane` beside it, in percent of the window. Until it
// is moved, the style sheet decides.
function makeSplitter(bar, pane, variable) {
  const isUpright = bar.ariaOrientation === "vertical";
  const steps = isUpright
    ? { ArrowLeft: -SPLITTER_STEP, ArrowRight: SPLITTER_STEP }
    : { ArrowUp: -SPLITTER_STEP, ArrowDown: SPLITTER_STEP };
  const along = ({ x, y }) => (isUpright ? x : y);
  const barPosition = () => along(bar.getBoundingClientRect());

  // Return the size that the pane has if the bar is at a position.
  function sizeAt(position) {
    const { left, top, bottom } = pane.getBoundingClientRect();
    if (isUpright) return (100 * (position - left)) / innerWidth;
    const isPaneAbove = top < barPosition();
    return (100 * (isPaneAbove ? position - top : bottom - position - bar.offsetHeight)) / innerHeight;
  }

  function resize(size) {
    const allowed = clamp(size, SMALLEST_PANE, 100 - 2 * SMALLEST_PANE);
    document.body.style.setProperty(variable, allowed + (isUpright ? "vw" : "dvh"));
    bar.ariaValueNow = Math.round(allowed);
    kept.set(variable, allowed);
  }

  bar.addEventListener("pointerdown", (event) => {
    event.preventDefault(); // dragging would select text
    bar.setPointerCapture(event.pointerId);
  });
  bar.addEventListener("pointermove", (event) => {
    if (bar.hasPointerCapture(event.pointerId)) resize(sizeAt(along(event)));
  });
  bar.addEventListener("keydown", (event) => {
    if (!(event.key in steps)) return;
    event.preventDefault();
    resize(sizeAt(barPosition() + steps[event.key]));
  });
  bar.addEventListener("focus", () => {
    bar.ariaValueNow = Math.round(sizeAt(barPosition()));
  });
  bar.addEventListener("dblclick", () => {
    document.body.style.removeProperty(variable);
    kept.set(variable, null);
  });
  if (kept.get(variable) !== null) resize(kept.get(variable));
}
