// A form that is drawn afresh from the state, without getting in the way of whoever is filling it in.

import { keepingFocus, onChange, refill } from "./dom.js";

/**
 * A function `(inputs, content)` that puts `content()` into `root` when the inputs have changed. A button that
 * is redrawn between press and release gets no click, and a menu would close, so it waits for both.
 */
export function redrawing(root) {
  const whenChanged = onChange();
  let [isPressed, waiting] = [false, null];
  function redraw(inputs, content) {
    const isMenuOpen = CSS.supports("selector(:open)") && root.querySelector("select:open");
    waiting = isPressed || isMenuOpen ? () => redraw(inputs, content) : null;
    if (!waiting)
      whenChanged(inputs, () => keepingScroll(root, () => keepingFocus(root, () => refill(root, content()))));
  }
  function release() {
    isPressed = false;
    waiting?.();
  }
  root.addEventListener("pointerdown", (event) => (isPressed = event.target.tagName !== "SELECT"));
  for (const kind of ["pointerup", "pointercancel", "keyup", "change", "focusout"])
    addEventListener(kind, (event) => {
      if (event.type.startsWith("pointer") || !isPressed) setTimeout(release);
    });
  return redraw;
}

/** A list that scrolls on its own is found again by its `data-list`. */
function keepingScroll(root, draw) {
  const lists = () => [...root.querySelectorAll("[data-list]")];
  const tops = new Map(lists().map((list) => [list.dataset.list, list.scrollTop]));
  draw();
  for (const list of lists()) list.scrollTop = tops.get(list.dataset.list) ?? 0;
}
