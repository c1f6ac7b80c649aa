// Between a setting's value and the text in its field.

const PLAIN = /^[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d+)?$/i;
/** 1,500 may be one and a half or fifteen hundred. */
const DECIMAL_COMMA = /^(?![1-9]\d{0,2},\d{3}$)-?\d+,\d+$/;
/** In a list, 7,000 is one number only where 7 alone is too small. */
const THOUSANDS = /(?<![\d.])(\d{1,2})[,\s](\d{3})(?!\d)/g;

const isNumeric = ({ type }) => type === "number" || type === "integer";

/** What is no number stays text, so that the scenario's check objects to it, at its field. */
function asNumber(text) {
  const spelt = DECIMAL_COMMA.test(text) ? text.replace(",", ".") : text;
  return PLAIN.test(spelt) && Number.isFinite(Number(spelt)) ? Number(spelt) : text;
}

/** Null for an empty field. A list has commas, and a list of pairs is written like `100: 1, 250: 0.1`. */
export function typedValue(typed, node) {
  const text = typed.trim();
  if (!text) return null;
  if (node.type !== "array") return isNumeric(node) ? asNumber(text) : text;
  if (node.items.type === "array")
    return text.split(/[,;]/).map((pair) => pair.split(":").map((each) => asNumber(each.trim())));
  return text
    .replace(THOUSANDS, (both, first, rest) => (Number(first) < node.items.minimum ? first + rest : both))
    .split(/[\s,;+]+/)
    .filter(Boolean)
    .map(asNumber);
}

export function asText(value) {
  if (Array.isArray(value))
    return value.map((each) => (Array.isArray(each) ? each.join(": ") : asText(each))).join(", ");
  return value && typeof value === "object" ? JSON.stringify(value) : String(value ?? "");
}
