// The pages' own way of making elements, in which users' text stays text, and the controls made with it.

import { el as element } from "../../../_maps/assets/map/dom.js";

export { refill, svg } from "../../../_maps/assets/map/dom.js";

/** An attribute that is false is left out, and one that is true is set. `aria-` takes the words. */
export function el(tag, attributes = {}, ...children) {
  const spelt = ([name, value]) =>
    typeof value === "boolean" && !name.startsWith("aria-") ? [name, value ? "" : null] : [name, value];
  return element(tag, Object.fromEntries(Object.entries(attributes).map(spelt)), ...children);
}

export const button = (label, onclick, attributes = {}) =>
  el("button", { type: "button", onclick, ...attributes }, label);

/** A labelled control, with its `unit` behind it, and its `help` and `problems` below. */
export function field(label, control, { unit, help, problems = [], warnings = [] } = {}) {
  if (problems.length) control.setAttribute("aria-invalid", "true");
  return el(
    "div",
    { class: "field" },
    el("label", {}, el("span", {}, label, unit && el("small", {}, ` ${unit}`)), control),
    help && el("p", { class: "help" }, help),
    problems.map(({ text }) => el("p", { class: "problem" }, text)),
    warnings.map(({ text }) => el("p", { class: "warning" }, text)),
  );
}

/** `choices` are pairs of a value and its label. */
export function select(choices, value, onchange, attributes = {}) {
  const options = choices.map(([each, label]) =>
    el("option", { value: each, selected: each === value }, label),
  );
  return el("select", { onchange: (event) => onchange(event.target.value), ...attributes }, options);
}

export const checkbox = (label, checked, onchange, attributes = {}) =>
  el(
    "label",
    { class: "check" },
    el("input", {
      type: "checkbox",
      checked,
      onchange: (event) => onchange(event.target.checked),
      ...attributes,
    }),
    label,
  );

/**
 * Runs `draw`, which replaces what is in `root`. The control with the focus is found again by its `name`, and
 * keeps what has been typed into it so far.
 */
export function keepingFocus(root, draw) {
  const old = root.contains(document.activeElement) ? document.activeElement : null;
  const isTyped = old?.type === "text" || old?.type === "search";
  const { value, defaultValue, selectionStart, selectionEnd } = old ?? {};
  // Taking a field away would report its half-typed text as a change.
  const hush = (event) => event.stopImmediatePropagation();
  root.addEventListener("change", hush, true);
  draw();
  root.removeEventListener("change", hush, true);
  const heir = old?.name && root.querySelector(`[name="${CSS.escape(old.name)}"]`);
  if (!heir || heir === old) return;
  heir.focus({ preventScroll: true });
  if (!isTyped) return;
  if (value !== defaultValue && value !== heir.value) {
    heir.select();
    document.execCommand("insertText", false, value); // Unlike setting `value`, it leads to a change event.
  }
  heir.setSelectionRange(selectionStart, selectionEnd);
}

export const isTyping = (event) =>
  Boolean(event.target.closest?.("input[type=text], input[type=search], textarea"));

export const counted = (count, noun) => `${count.toLocaleString("en")} ${noun}${count === 1 ? "" : "s"}`;

/** A function `(inputs, draw)` that draws only when the inputs differ from the last ones. */
export function onChange() {
  let last;
  return (inputs, draw) => {
    const now = JSON.stringify(inputs);
    if (now === last) return;
    last = now;
    draw();
  };
}
