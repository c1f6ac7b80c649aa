// Reads what packing.py wrote. Rows become objects only when they are asked for.

const MORE = 128;
const [PER_E, ONE] = [2048, 2 ** 18];

function bytesOf(text) {
  const letters = atob(text);
  const bytes = new Uint8Array(letters.length);
  for (let at = 0; at < bytes.length; at++) bytes[at] = letters.charCodeAt(at);
  return bytes;
}

export const unpackFloats = (text) => new Float32Array(bytesOf(text).buffer);

/** `width` is the count of numbers in a row. */
export function unpackSteps(text, width = 1) {
  const bytes = bytesOf(text);
  const values = new Int32Array(bytes.length);
  let count = 0;
  for (let at = 0, size = 0, unit = 1; at < bytes.length; at++) {
    size += (bytes[at] % MORE) * unit;
    unit *= MORE;
    if (bytes[at] >= MORE) continue;
    const step = size % 2 ? (1 - size) / 2 : size / 2;
    values[count] = step + (count < width ? 0 : values[count - width]);
    count++;
    size = 0;
    unit = 1;
  }
  return values.slice(0, count);
}

export function unpackMagnitudes(packed) {
  const ends = unpackSteps(packed.ends);
  const values = new Float32Array(ends.at(-1) ?? 0);
  unpackSteps(packed.codes).forEach((code, run) => {
    if (code) values.fill(Math.exp((code - ONE) / PER_E), ends[run - 1] ?? 0, ends[run]);
  });
  return values;
}

/** Each line is a flat array: x, y, x, y... */
export function unpackLines(packed) {
  const [xy, ends] = [Float64Array.from(unpackSteps(packed.steps, 2)), unpackSteps(packed.ends)];
  return Array.from(ends, (end, line) => xy.subarray(line ? 2 * ends[line - 1] : 0, 2 * end));
}

/** A function from a row's number to its value, which is null where it is missing. */
function unpackColumn({ floats, steps, values }) {
  const numbers = floats == null ? unpackSteps(steps) : unpackFloats(floats);
  if (values) return (row) => values[numbers[row]] ?? null;
  return (row) => (Number.isNaN(numbers[row]) ? null : numbers[row]);
}

/** A function from a row's number to a new object. */
export function unpackTable({ columns }) {
  const readers = Object.entries(columns).map(([name, column]) => [name, unpackColumn(column)]);
  return (row) => {
    const record = {};
    for (const [name, read] of readers) record[name] = read(row);
    return record;
  };
}

/** A function from a plan's number to its rows. */
export function unpackPlansTable({ distinct, uses, spans }) {
  const [rowOf, useOf] = [unpackTable(distinct), unpackTable(uses)];
  return (plan) => {
    const [first, end] = spans[plan] ?? [0, 0];
    return Array.from({ length: end - first }, (_, at) => {
      const { row, route } = useOf(first + at);
      return Object.assign(rowOf(row), { route });
    });
  };
}
