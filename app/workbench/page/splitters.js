// The bars between the panes, which are dragged or moved with the arrow keys.

const SMALLEST_PANE = 12; // percent of the window
const SPLITTER_STEP = 2;

// The bar sets a CSS variable of the page to its position, in percent. Until then the styles decide.
function makeSplitter(bar, variable) {
  const isUpright = bar.ariaOrientation === "vertical";
  const steps = isUpright
    ? { ArrowLeft: -SPLITTER_STEP, ArrowRight: SPLITTER_STEP }
    : { ArrowUp: -SPLITTER_STEP, ArrowDown: SPLITTER_STEP };

  function percentAt({ x, y }) {
    return isUpright ? (100 * x) / innerWidth : (100 * y) / innerHeight;
  }

  function position() {
    return percentAt(bar.getBoundingClientRect());
  }

  function moveTo(percent) {
    const allowed = Math.min(Math.max(percent, SMALLEST_PANE), 100 - SMALLEST_PANE);
    document.body.style.setProperty(variable, `${allowed}%`);
    bar.ariaValueNow = Math.round(allowed);
    kept.set(variable, allowed);
  }

  bar.addEventListener("pointerdown", (event) => {
    event.preventDefault(); // dragging would select text
    bar.setPointerCapture(event.pointerId);
  });
  bar.addEventListener("pointermove", (event) => {
    if (bar.hasPointerCapture(event.pointerId)) moveTo(percentAt(event));
  });
  bar.addEventListener("keydown", (event) => {
    if (!(event.key in steps)) return;
    event.preventDefault();
    moveTo(position() + steps[event.key]);
  });
  bar.addEventListener("focus", () => {
    bar.ariaValueNow = Math.round(position());
  });
  bar.addEventListener("dblclick", () => {
    document.body.style.removeProperty(variable);
    kept.set(variable, null);
  });
  if (kept.get(variable) !== null) moveTo(kept.get(variable));
}
