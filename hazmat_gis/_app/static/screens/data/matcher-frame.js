// The head of the matcher, which says how to read the file, and its foot, which says what is still lacking.

import { button, counted, el, field, select } from "../../core/dom.js";
import { baseName, groupsOf, INPUTS } from "./inputs.js";

const KINDS = ["sites", "zones", "places"].map((kind) => [kind, INPUTS[kind].title]);
const MOST_PROBLEMS = 3;

export function matcherHead(matcher) {
  const { kind, file, place, view, choices } = matcher;
  const option = (key, attributes) =>
    el("input", {
      type: "text",
      name: key,
      value: choices[key] ?? "",
      onchange: ({ target }) => {
        choices[key] = target.value.trim();
        matcher.read();
      },
      ...attributes,
    });
  const layers = view?.layers.length > 1 && view.layers.map((name) => [name, name]);
  const isText = /\.(csv|tsv|txt|zip|shp)$/i.test(file);
  return el(
    "div",
    { class: "matcher-head" },
    el(
      "div",
      {},
      el("h1", {}, baseName(file)),
      el(
        "p",
        { class: "help" },
        "Check our guesses, and say what the other columns mean. Your file is not changed.",
      ),
    ),
    place === undefined &&
      field(
        "It lists",
        select(KINDS, kind, (each) => matcher.restart({ kind: each, replaces: "" }), { name: "kind" }),
      ),
    layers &&
      field(
        "Sheet or layer",
        select(layers, choices.layer, (layer) => matcher.restart({}, { layer }), { name: "layer" }),
      ),
    field(
      "Coordinate system",
      option("crs", {
        placeholder: "the file’s, else WGS 84",
        title: "An EPSG code such as 32633, or gcj02 or bd09",
        "aria-invalid": Boolean(view?.asks_crs),
      }),
    ),
    isText &&
      field(
        "Text encoding",
        el("input", {
          type: "text",
          name: "encoding",
          value: choices.encoding ?? "",
          placeholder: "detected",
          title: "If the names look garbled, try cp1250 or gbk",
          onchange: ({ target }) =>
            matcher.restart({}, { layer: choices.layer, crs: choices.crs, encoding: target.value.trim() }),
        }),
      ),
  );
}

export function matcherFoot(matcher) {
  const { kind, place, replaces, view } = matcher;
  const obstacles = [...new Set(matcher.obstacles())];
  const faulty = new Set(view?.problems.map(({ row }) => row)).size;
  const others =
    place === undefined
      ? groupsOf(kind).map(([{ file }], number) => [String(number), `In place of ${baseName(file)}`])
      : [];
  const usual = view?.entries[0]?.fill?.closed;
  const summary = view && [
    el("b", {}, `${view.count.toLocaleString("en")} of ${counted(view.total, "row")}`),
    " will be used.",
    usual && ` Those without hours of their own will be closed ${usual === "24/7" ? "at all hours" : usual}.`,
    faulty > 0 && ` ${counted(faulty, "row")} will need mending; see the notes above.`,
  ];
  return el(
    "div",
    { class: "matcher-foot", "aria-busy": Boolean(matcher.isReading) },
    el(
      "div",
      { id: "match-status" },
      obstacles.length
        ? obstacles.slice(0, MOST_PROBLEMS).map((text) => el("p", { class: "lacks" }, text))
        : summary,
    ),
    others.length > 0 &&
      select(
        [["", `In addition to the other ${kind}`], ...others],
        String(replaces),
        (value) => (matcher.replaces = value),
        { name: "replaces", "aria-label": "Add or replace" },
      ),
    button("Cancel", () => matcher.close?.(false)),
    button(`Use these ${kind}`, () => matcher.use(), {
      // It is never disabled, since the click that leaves the last field may be what settles it.
      class: !view || obstacles.length ? "primary held" : "primary",
      id: "use-table",
    }),
  );
}
