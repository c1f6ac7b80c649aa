// The bar at the top: the scenario, the tabs, undo, the problems, and the button that plans.

import { button, counted, el, isTyping, refill } from "./dom.js";
import { findings } from "./findings.js";
import { planButton } from "./plan-controls.js";
import { problemList } from "./problem-list.js";
import { currentScreen, go, isOffered } from "./router.js";
import { scenarioMenu } from "./scenario-menu.js";
import { change, store, subscribe } from "./store.js";

export function drawBar(root, screens) {
  const logo = el("img", { src: "_app/static/icon.svg", alt: "", width: 22, height: 22 });
  const brand = button([logo, "hazmat-gis"], () => go(screens[0].id), {
    class: "brand",
    title: "Start screen",
  });
  root.append(
    brand,
    scenarioMenu(),
    tabs(screens.slice(1)),
    el("div", { class: "tools" }, history(), status(), planButton()),
  );
}

function tabs(screens) {
  const links = screens.map(({ id, title }) => el("a", { href: `#${id}` }, title));
  subscribe(() => {
    for (const [place, link] of links.entries()) {
      link.setAttribute("aria-current", screens[place].id === currentScreen() ? "page" : "false");
      link.hidden = !isOffered(screens[place]);
    }
  });
  return el("nav", { "aria-label": "Steps" }, links);
}

function history() {
  const ways = { undo: ["↶ Undo", "Ctrl+Z"], redo: ["↷ Redo", "Ctrl+Y"] };
  const step = (way) => (store.state[way] || store.unsaved) && change(`api/${way}`);
  addEventListener("keydown", (event) => {
    const way = { z: event.shiftKey ? "redo" : "undo", y: "redo" }[event.key?.toLowerCase()];
    const typed = isTyping(event) && event.target.value !== event.target.defaultValue;
    if (!way || !(event.ctrlKey || event.metaKey) || typed || document.querySelector("dialog[open]")) return;
    event.preventDefault();
    step(way);
  });
  return Object.entries(ways).map(([way, [label, keys]]) => {
    const node = button(label, () => step(way), { id: way });
    subscribe((state) => {
      node.hidden = !state.scenario;
      node.disabled = !state[way];
      node.title = state[way] ? `${state[way]} (${keys})` : `Nothing to ${way}`;
    });
    return node;
  });
}

function status() {
  const list = el("div", { popover: "auto", id: "findings", class: "popover" });
  const pill = el("button", { type: "button", id: "status", popovertarget: "findings" });
  let listed = "";
  subscribe((state) => {
    const { problems, warnings, pending } = findings();
    const [kind, words] = verdict(problems, warnings, pending || store.unsaved);
    Object.assign(pill, { hidden: !state.scenario, className: kind, textContent: words });
    pill.setAttribute("aria-busy", Boolean(pending || store.unsaved));
    const texts = JSON.stringify([problems, warnings, pending]);
    if (texts === listed) return;
    listed = texts;
    const lead = problems.length
      ? "Mend the problems before you plan."
      : pending
        ? "The roads and the population are being checked."
        : `Nothing stands in the way of planning.${warnings.length ? " Look into these before you decide." : ""}`;
    refill(
      list,
      el("p", {}, lead),
      problemList(problems, warnings, () => list.hidePopover()),
    );
  });
  return [pill, list];
}

function verdict(problems, warnings, pending) {
  if (problems.length) return ["bad", counted(problems.length, "problem")];
  if (pending) return ["pending", "Checking…"];
  return warnings.length ? ["doubtful", counted(warnings.length, "warning")] : ["good", "No problems"];
}
