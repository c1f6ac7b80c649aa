// The first screen of a folder without a scenario: a new city, or an example.

import { button, el, field, refill } from "../core/dom.js";
import { ask } from "../core/messages.js";
import { go } from "../core/router.js";
import { change } from "../core/store.js";

const EXAMPLES = {
  depots: ["Depots and routes", "Choose depots and delivery routes for petrol, LPG and ammonia."],
  fuel: [
    "A fuel distributor’s week",
    "Make a roster for tankers with compartments, shifts and opening hours.",
  ],
};

const card = (title, words, action, attributes) =>
  button([el("strong", {}, title), el("span", {}, words)], action, { class: "choice", ...attributes });

async function newCity() {
  const name = el("input", { type: "text", required: true, maxlength: 80, placeholder: "Fuel in Valletta" });
  if (!(await ask("A new city", field("Name of the study", name), "Start"))) return;
  if (await change("api/new", { title: name.value })) go("data");
}

async function openExample(example) {
  if (await change("api/example", { example })) go("map");
}

function mount(root) {
  const where = el("p", { class: "help" });
  const examples = Object.entries(EXAMPLES).map(([example, [title, words]]) =>
    card(title, words, () => openExample(example), { id: `example-${example}` }),
  );
  const needs =
    "Bring in roads, population and a spreadsheet of your sites. The first two can be downloaded.";
  root.append(
    el(
      "div",
      { class: "sheet start" },
      el("h1", {}, "Plan how hazardous materials move through a city"),
      el("p", { class: "lead" }, "See what each step in safety costs, and whether a ban is worth it."),
      el("h2", {}, "Your own city"),
      el("div", { class: "choices" }, card("Start a new city", needs, newCity, { id: "new-city" })),
      el("h2", {}, "Or try an example"),
      el(
        "p",
        { class: "help" },
        "Coquimbo–La Serena, Chile, with real roads and residents, and invented sites.",
      ),
      el("div", { class: "choices" }, examples),
      where,
    ),
  );
  return {
    update: ({ folder }) => refill(where, "Everything stays on this computer, in ", el("code", {}, folder)),
  };
}

export const startScreen = { id: "start", title: "Start", withoutScenario: true, mount };
