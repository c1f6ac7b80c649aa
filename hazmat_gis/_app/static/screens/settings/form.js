// Fields made from the settings' schema. Each problem stands at its field, or else at the top of its table.

import { button, el, field } from "../../core/dom.js";
import { findings } from "../../core/findings.js";
import { edit, store } from "../../core/store.js";
import { groupField } from "../map/panel-parts.js";
import { control, isGroup, nameOf } from "./controls.js";
import { filledAt, isExample, isSame, isTable, setKey, startsWith, valueAt } from "./keys.js";
import { tableList } from "./table-list.js";
import { boundsOf, helpFor, unitOf } from "./wording.js";

const MORE = "More settings";
const UNKNOWN = /is not a known key|is in the wrong table|has no meaning for/;

const foldName = (key, summary) => JSON.stringify([key, summary]);

/** Tab goes on to the next field, and Enter in the field keeps its value. */
function exampleNote(key, node, input) {
  const keep = () => setKey(key, node.title, valueAt(key));
  const isTyped = input.type === "text";
  if (isTyped)
    input.addEventListener(
      "keydown",
      (event) => event.key === "Enter" && input.value === input.defaultValue && keep(),
    );
  const attributes = {
    class: "link",
    name: `keep-${nameOf(key)}`,
    tabindex: isTyped ? -1 : null,
    title: isTyped ? "Or press Enter in the field" : null,
  };
  return el(
    "p",
    { class: "example-note" },
    el("b", {}, "Example."),
    " Change it, or ",
    button("keep it", keep, attributes),
    ".",
  );
}

export class Form {
  /** `unfolded` has the names of the folds that are open. `redraw` is called when that changes. */
  constructor(unfolded, redraw) {
    const { problems, warnings } = findings();
    const isOwn = ({ key, text }) => key.length > 0 && !text.includes("marked PLACEHOLDER");
    Object.assign(this, {
      unfolded,
      redraw,
      problems: problems.filter(isOwn),
      warnings: warnings.filter(isOwn),
    });
  }

  /** The findings at or below a key that no field has taken yet, in words that need no file. */
  take(key, title) {
    const worded = (finding) => {
      let text = finding.text.replace(`${store.state.scenario}: `, "");
      if (title && isSame(finding.key, key) && text.startsWith(`${nameOf(key)} is `))
        text = text.includes(" is missing") ? "This is needed." : `This${text.slice(nameOf(key).length)}`;
      return { ...finding, text };
    };
    const split = (kind) => {
      const own = this[kind].filter((finding) => startsWith(finding.key, key));
      this[kind] = this[kind].filter((finding) => !own.includes(finding));
      return own.map(worded);
    };
    return { problems: split("problems"), warnings: split("warnings") };
  }

  /** One problem at one key of a table, in place of all that follow from it. */
  insteadOf(key, name, text) {
    this.take(key);
    this.problems.push({ key: [...key, name], text });
  }

  /** What is left for a table once its fields are made. */
  notes(key) {
    const { problems, warnings } = this.take(key);
    const remover = ({ key: own, text }) =>
      UNKNOWN.test(text) &&
      valueAt(own) !== undefined && [
        " ",
        button("Remove it", () => edit({ label: `Remove ${own.at(-1)}`, settings: [[own, null]] }), {
          class: "link",
        }),
      ];
    return [
      problems.map((each) => el("p", { class: "problem" }, each.text, remover(each))),
      warnings.map(({ text }) => el("p", { class: "warning" }, text)),
    ];
  }

  field(key, node) {
    if (node.properties && (valueAt(key) === undefined || isTable(valueAt(key))))
      return this.subtable(key, node);
    if (node.items?.properties) return tableList(this, key, node);
    const input = control(key, node.properties ? { ...node, type: "number" } : node);
    const notes = this.take(key, node.title);
    const [help, bounds] = [helpFor(key, node), boundsOf(node.items ?? node)];
    if (bounds) input.title = `Allowed: ${bounds}`;
    const made = isGroup(key)
      ? groupField(node.title, [input, el("p", { class: "help" }, help)], notes)
      : field(node.title, input, { unit: unitOf(node), help, ...notes });
    if (isExample(key)) made.querySelector(":scope > .help").before(exampleNote(key, node, input));
    made.dataset.key = JSON.stringify(key);
    return made;
  }

  /** `only` picks among the table's keys. A rare one is folded away, and stands outside a shut fold if it is set. */
  fields(key, node, only = () => true) {
    const all = Object.entries(node.properties).filter(([name, own]) => only(name, own));
    const isOpen = this.unfolded.has(foldName(key, MORE));
    const isFolded = ([name, own]) => own.rare && (isOpen || !this.matters([...key, name]));
    const grid = (entries) =>
      el(
        "div",
        { class: "fields" },
        entries.map(([name, own]) => this.field([...key, name], own)),
      );
    const rare = all.filter(isFolded);
    return [
      grid(all.filter((each) => !isFolded(each))),
      rare.length > 0 && this.fold(key, MORE, () => grid(rare)),
    ];
  }

  matters(key) {
    return valueAt(key) !== undefined || this.problems.some((problem) => startsWith(problem.key, key));
  }

  /** Its content is made only while it is open. */
  fold(key, summary, content, isForced = false) {
    const name = foldName(key, summary);
    const isOpen = isForced || this.unfolded.has(name);
    const ontoggle = ({ target }) => {
      if (target.open === isOpen) return;
      this.unfolded[target.open ? "add" : "delete"](name);
      this.redraw();
    };
    return el("details", { open: isOpen, ontoggle }, el("summary", {}, summary), isOpen && content());
  }

  /** Of the accident figures, only those that the material's kind uses. */
  subtable(key, node) {
    const kind = valueAt([...key, "kind"]) ?? filledAt([...key, "kind"])?.value;
    const applies = (name, { kinds }) =>
      !kinds || kinds.includes(kind) || valueAt([...key, name]) !== undefined;
    const content = () => [el("p", { class: "help" }, node.description), this.fields(key, node, applies)];
    return el("div", { class: "subtable" }, this.fold(key, node.title, content, this.matters(key)));
  }
}
