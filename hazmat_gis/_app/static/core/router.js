// Which screen is shown. Its id stands in the address, so that Back and Reload work.

import { el } from "./dom.js";
import { notify, store, subscribe } from "./store.js";

const mounted = new Map();
let [shown, handed] = [null, undefined];

export const currentScreen = () => shown?.id;

export const isOffered = (screen) => Boolean(screen.withoutScenario || store.state.scenario);

/** `detail` goes to the screen's `show`. */
export function go(id, detail) {
  handed = detail;
  if (location.hash !== `#${id}`) history.pushState(null, "", `#${id}`);
  notify();
}

export function startRouter(root, screens) {
  function follow(state) {
    const offered = (id) => screens.find((each) => each.id === id && isOffered(each));
    const screen = offered(location.hash.slice(1)) ?? offered("map") ?? screens[0];
    const [earlier, detail] = [shown, handed];
    [shown, handed] = [screen, undefined];
    if (earlier && earlier !== screen) {
      mounted.get(earlier).node.hidden = true;
      mounted.get(earlier).view.hide?.();
    }
    if (!mounted.has(screen)) {
      const node = el("section", { class: "screen", id: `screen-${screen.id}`, "aria-label": screen.title });
      root.append(node);
      mounted.set(screen, { node, view: screen.mount(node) });
    }
    const { node, view } = mounted.get(screen);
    node.hidden = false;
    view.update?.(state);
    if (earlier !== screen || detail) view.show?.(detail);
  }
  subscribe(follow);
  addEventListener("hashchange", notify);
}
