const BRACKETED = /^(?:\[\[([^[\]]*)\]\]|\[(.*)\]|\{(.*)\}|\((.*)\))$/s;
/** How NumPy and PyTorch print an array, and NumPy 2 each number in a list. */
const ARRAY_CALL = /^(?:array|tensor)\((\[.*\])(?:,\s*dtype=[\w.]+)?\)$/s;
const SCALAR_CALL = /np\.[a-z]+\d+\(([^()]*)\)/g;
const NUMBER = /^[+-]?(?:\d+(?:\.\d*)?|\.\d+)(?:e[+-]?\d+)?$/i;
const GAP = /^(?:nan|null|none|na)$/i;

/**
 * The numbers in a cell such as `[0.1, 0.2]`, `[0.1 0.2]`, `{0.1,0.2}` or `0.1, 0.2`, with NaN for a gap.
 * Null if it holds anything else.
 */
export function parseNumberList(cell: string): number[] | null {
  const list = ARRAY_CALL.exec(cell)?.[1] ?? cell;
  const inner = (BRACKETED.exec(list)?.slice(1).join("") ?? list).replace(SCALAR_CALL, "$1").trim();
  if (inner === "") return [];
  const values: number[] = [];
  for (const item of itemsOf(inner)) {
    // Parquet's 64-bit integers arrive in quotes.
    const text = item[0] === '"' && item.endsWith('"') ? item.slice(1, -1) : item;
    if (NUMBER.test(text) && Number.isFinite(Math.fround(Number(text)))) values.push(Number(text));
    else if (GAP.test(text)) values.push(Number.NaN);
    else return null;
  }
  return values;
}

function itemsOf(inner: string): string[] {
  // Between semicolons, a comma is a decimal mark.
  if (inner.includes(";")) return inner.split(";").map((item) => item.trim().replace(",", "."));
  return inner.includes(",") ? inner.split(",").map((item) => item.trim()) : inner.split(/\s+/);
}

/** Without brackets, a few whole numbers are more likely tags or a telephone number. */
export function isPlainlyList(cell: string, length: number): boolean {
  if (/[\]}]$/.test(cell) || ARRAY_CALL.test(cell)) return true;
  return length > 1 && (cell.includes(".") || (length > 3 && cell.includes(",")));
}

/** NumPy prints only the ends of an array of over 1,000 numbers. */
export function isShortenedList(cell: string): boolean {
  return /\d\.?,?\s+\.\.\.,?\s/.test(cell) && (parseNumberList(cell.replace(/\.\.\.,?\s/, ""))?.length ?? 0) > 1;
}
