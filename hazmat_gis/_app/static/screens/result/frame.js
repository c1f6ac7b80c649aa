// A page of a result, in a frame that can reach neither the application nor its token.

import { el, refill } from "../../core/dom.js";

/** `show` takes an address, or nothing. `onMessage` hears what the page posts to its parent. */
export function pageFrame(title, onMessage = () => {}) {
  const node = el("div", { class: "frame", hidden: true });
  addEventListener("message", ({ source, data }) => {
    if (data && source && source === node.firstChild?.contentWindow) onMessage(data);
  });
  // A new frame each time, since a new address in the old one would count as a step for the Back button.
  function show(src) {
    node.hidden = !src;
    // A link that leads away is blocked, and would leave an error in the page's place.
    let loads = 0;
    const onload = () => (loads += 1) > 1 && show(src);
    refill(
      node,
      src && el("iframe", { src, title, onload, sandbox: "allow-scripts allow-modals allow-downloads" }),
    );
  }
  return { node, show };
}
