// Colour scales for surfaces that add up, which depend on the surface. The twin of style.py.

/** Of the risk, at least this much lies in the darkest class. */
const TOP_SHARE = 0.1;

/** The highest round numbers that do not pass `top`. */
function ladder(top, leads, count) {
  const power = Math.floor(Math.log10(top));
  const decades = Array.from({ length: count + 1 }, (_, at) => power - count + at);
  const steps = decades.flatMap((decade) => leads.map((lead) => Number(`${lead}e${decade}`)));
  return steps.filter((step) => step <= top).slice(-count);
}

function topOf(values) {
  const rising = values.filter((value) => value > 0).sort();
  let rest = TOP_SHARE * rising.reduce((sum, value) => sum + value, 0);
  return rising.findLast((value) => (rest -= value) <= 0) ?? 1;
}

/** With `relief`, there is a class for values below zero. A `narrow` measure spans more decades. */
export function totalScale(palettes, values, { relief, narrow }) {
  const breaks = ladder(topOf(values), narrow ? [1, 3] : [1, 2, 5], palettes.total.length);
  const colours = [null, ...palettes.total];
  return relief
    ? { breaks: [-breaks[0], ...breaks], colours: [palettes.relief, ...colours] }
    : { breaks, colours };
}

/** For the differences from a surface. */
export function changeScale(palettes, values, { narrow }) {
  const steps = ladder(topOf(values), narrow ? [1] : [1, 3], (palettes.change.length - 1) / 2);
  return { breaks: [...steps.map((step) => -step).reverse(), ...steps], colours: palettes.change };
}
