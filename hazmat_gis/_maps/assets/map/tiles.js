// OpenStreetMap's tiles, as a base map under the page's own roads.
//
// Its server demands a Referer (https://operations.osmfoundation.org/policies/tiles/), which a page opened
// from a file cannot send. A refusal comes as a picture that says "Access blocked", which a script cannot
// tell from a tile. So such a page does not ask, and the page's own roads are drawn in any case.

const TILES = "https://tile.openstreetmap.org/{z}/{x}/{y}.png";
export const OSM_CREDIT = '<a href="https://www.openstreetmap.org/copyright">OpenStreetMap</a>';

/** A function that shows or hides the tiles. `failed` is called when they cannot be had. */
export function tileSwitch(map, failed) {
  const tiles = L.tileLayer(TILES, {
    maxZoom: 19,
    className: "hz-tiles",
    referrerPolicy: "strict-origin",
    attribution: `Tiles © ${OSM_CREDIT} contributors`,
  });
  const giveUp = (reason) => {
    failed();
    map.openPopup(`${reason} The roads shown are the page's own.`, map.getCenter());
  };
  tiles.on(
    "tileerror",
    () => map.hasLayer(tiles) && giveUp("The tile server is out of reach or refused this page."),
  );
  return (on) => {
    if (!on) tiles.remove();
    else if (/^https?:/.test(window.origin)) tiles.addTo(map);
    else
      giveUp(
        "OpenStreetMap gives tiles only to pages on a web server, and not to a file or the application.",
      );
  };
}
