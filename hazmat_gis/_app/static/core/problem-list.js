// Problems and warnings as a list, in which each leads to the place where it can be mended.

import { button, el } from "./dom.js";
import { go } from "./router.js";

const IN_SETTINGS = ["max_snap_m", "unreachable"];

/** A screen's id, and words for the way there. */
function placeOf({ key = [], file, sites = [], zones = [] }) {
  if (sites.length || zones.length) return ["map", "Show on the map"];
  if (key[0] === "data" && !IN_SETTINGS.includes(key[1])) return ["data", "Go to Data"];
  if (key.length) return ["settings", "Go to the setting"];
  return file ? ["map", "Go to the map"] : [];
}

export function problemList(problems, warnings = [], onLeave = () => {}) {
  const item = (kind) => (problem) => {
    const [screen, words] = placeOf(problem);
    const leave = () => {
      onLeave();
      go(screen, { problem });
    };
    return el("li", { class: kind }, problem.text, " ", screen && button(words, leave, { class: "link" }));
  };
  return el("ul", { class: "findings" }, problems.map(item("problem")), warnings.map(item("warning")));
}
