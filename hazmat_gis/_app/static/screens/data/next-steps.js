// The way from an empty scenario to a first plan, with the next step offered as a button.

import { button, counted, el } from "../../core/dom.js";
import { findings } from "../../core/findings.js";
import { planAndShow } from "../../core/plan-controls.js";
import { go } from "../../core/router.js";
import { store } from "../../core/store.js";
import { materialNames, siteRows } from "../map/sites.js";
import { addStartingValues, newMaterials } from "../settings/starting-values.js";
import { entriesOf, INPUTS, lacksBase } from "./inputs.js";

const and = (names) => new Intl.ListFormat("en-GB").format(names);
const OF_TRUCKS = ["vehicles", "fleet", "policy", "superposition", "accidents", "guide_lines"];

/** Each has a `title`, `words`, whether it `isDone`, and perhaps an `action`: its label and what it does. */
function steps(hasQuestions) {
  const { examples } = store.state;
  const { problems, pending } = findings();
  const first = (...tables) => problems.find(({ key }) => tables.includes(key[0]));
  const lacking = Object.keys(INPUTS).filter((key) => INPUTS[key].isNeeded && !entriesOf(key).length);
  const [materials, unlisted] = [materialNames(), newMaterials()];
  const baseless = problems.find(lacksBase);
  const role = baseless?.text.includes("has no plant") ? "plant" : "terminal";
  const hasSome = siteRows().some((row) => row.role === "terminal" || row.role === "depot");
  const hasBase = hasSome && !baseless;
  const atSites = problems.filter(({ sites, zones }) => sites.length || zones.length);
  const inFiles = hasQuestions || problems.some((each) => each.key[0] === "data" && !lacksBase(each));
  const toSettings = (problem) => () => go("settings", { problem });
  return [
    {
      title: "Bring in the files",
      isDone: !lacking.length && !inFiles,
      words: lacking.length
        ? `Still needed: ${and(lacking)}.`
        : inFiles
          ? "One of them needs your attention."
          : "",
    },
    {
      title: "Say what is carried",
      isDone: materials.length > 0 && !unlisted.length && !first("materials"),
      words: unlisted.length
        ? `Your sites name ${and(unlisted)}.`
        : materials.length
          ? `${and(materials)}.`
          : "Your table of sites can name the materials.",
      action: unlisted.length
        ? [`Add ${unlisted.length > 1 ? "them" : "it"}`, () => addStartingValues()]
        : ["Open the materials", toSettings({ key: first("materials")?.key ?? ["materials"] })],
    },
    {
      title: "Give your trucks and prices",
      isDone: materials.length > 0 && !examples.length && !first(...OF_TRUCKS),
      words: examples.length
        ? `${counted(examples.length, "value")} ${examples.length > 1 ? "are examples" : "is an example"}. A plan means little until they are yours.`
        : "",
      action: ["Open the settings", toSettings(first(...OF_TRUCKS) ?? { key: examples[0] ?? ["fleet"] })],
    },
    {
      title: "Say where the trucks start",
      isDone: hasBase && !atSites.length,
      words: hasBase
        ? atSites.length
          ? `${counted(atSites.length, "problem")} can be mended on the map.`
          : ""
        : hasSome
          ? baseless.text.replace(/^.*?: /, "")
          : "Put your terminal on the map, or a plant with its depots.",
      action: hasBase
        ? ["Open the map", () => go("map", { problem: atSites[0] })]
        : [`Add a ${role}`, () => go("map", { add: role })],
    },
    {
      title: "Plan",
      isDone: false,
      words: problems.length
        ? ""
        : pending
          ? "The roads and the population are being checked."
          : "Nothing stands in the way.",
      action: !problems.length && ["Plan", () => planAndShow()],
    },
  ];
}

export function nextSteps(hasQuestions) {
  const all = steps(hasQuestions);
  const next = all.findIndex(({ isDone }) => !isDone);
  const hasBegun = entriesOf("sites").length > 0 || entriesOf("roads").length > 0;
  const item = ({ title, words, isDone, action }, place) =>
    el(
      "li",
      { class: isDone ? "done" : place === next ? "next" : null },
      el("strong", {}, title),
      words && el("p", { class: "help" }, words),
      !isDone &&
        hasBegun &&
        action &&
        button(action[0], action[1], { name: `step-${place + 1}`, class: place === next ? "primary" : null }),
    );
  return el("aside", { class: "steps" }, el("h2", {}, "Towards a plan"), el("ol", {}, all.map(item)));
}
