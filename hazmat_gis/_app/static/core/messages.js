// Telling the user, and asking.

import { button, el } from "./dom.js";

const SHOWN_MS = { note: 9000, problem: 20_000 };

/** `kind` is "note" or "problem". */
export function toast(text, kind = "note") {
  const shelf = document.getElementById("toasts");
  for (const other of [...shelf.children]) if (other.firstChild.textContent === text) other.remove();
  const close = button("×", () => node.remove(), { class: "quiet", "aria-label": "Dismiss" });
  const node = el("div", { class: `toast ${kind}-toast` }, el("span", {}, text), close);
  shelf.append(node);
  setTimeout(() => node.remove(), SHOWN_MS[kind]);
}

/** For `catch`: shows a refusal. Anything else is a fault of the page, and is thrown on. */
export function complain(error) {
  if (!error.problems) throw error;
  toast(error.message, "problem");
}

/** A dialog. It resolves to whether its button `confirm` was pressed. */
export function ask(title, body, confirm) {
  const onsubmit = (event) => {
    event.preventDefault();
    dialog.close("yes");
  };
  const buttons = el(
    "div",
    { class: "buttons" },
    button(confirm ? "Cancel" : "Close", () => dialog.close()),
    confirm && el("button", { class: "primary" }, confirm),
  );
  const dialog = el(
    "dialog",
    { "aria-label": title },
    el("form", { onsubmit }, el("h2", {}, title), body, buttons),
  );
  document.body.append(dialog);
  dialog.showModal();
  return new Promise((resolve) =>
    dialog.addEventListener("close", () => {
      dialog.remove();
      resolve(dialog.returnValue === "yes");
    }),
  );
}
