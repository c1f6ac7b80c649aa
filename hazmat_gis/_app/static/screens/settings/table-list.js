// A setting that is a list of tables, such as the classes of weather.

import { button, el } from "../../core/dom.js";
import { nameOf } from "./controls.js";
import { filledAt, isTable, setKey, valueAt } from "./keys.js";
import { helpFor } from "./wording.js";

function inWords(rows, { properties }) {
  const cell = ([name, value]) => `${properties[name].title.toLowerCase()} ${value}`;
  return rows.map((row) => Object.entries(row).map(cell).join(", ")).join("; ");
}

/** Until it is changed, the substance's own list shows. */
export function tableList(form, key, node) {
  const [given, usual] = [valueAt(key), filledAt(key)?.value];
  const box = (...content) =>
    el(
      "div",
      { class: "subtable" },
      el("h4", {}, node.title),
      el("p", { class: "help" }, helpFor(key, node)),
      content,
    );
  if (isTable(given)) return box(form.fields(key, node.items), form.notes(key));
  const rows = [given ?? []].flat();
  const save = (changed) => setKey(key, node.title, changed.length ? changed : null);
  const attributes = { name: `${nameOf(key)}.add` };
  if (!given && usual)
    return box(
      el(
        "p",
        {},
        inWords(usual, node.items),
        " ",
        button("Change", () => save(usual), { class: "link", ...attributes }),
      ),
    );
  const row = (_, place) =>
    el(
      "div",
      { class: "list-row" },
      form.fields([...key, String(place + 1)], node.items),
      button("Remove", () => save(rows.toSpliced(place, 1)), { class: "link" }),
    );
  return box(
    rows.map(row),
    form.notes(key),
    button("Add a row", () => save([...rows, { share: 0 }]), attributes),
  );
}
