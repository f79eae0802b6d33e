export type Cell = string | number;

const ROWS_PER_CHUNK = 4096;
const NEGATIVE_NUMBER = /^-(\d+\.?\d*|\.\d+)(e[+-]?\d+)?$/i;

/** Quotes as RFC 4180 asks. Text that a spreadsheet would run as a formula gets a leading apostrophe. */
function formatCell(cell: Cell): string {
  if (typeof cell === "number") return String(cell);
  const text = /^([\t\r]|\s*[=+\-@])/.test(cell) && !NEGATIVE_NUMBER.test(cell) ? `'${cell}` : cell;
  // Semicolons and tabs too, since a spreadsheet in another locale would start a new cell there.
  return /[",;\t\r\n]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
}

export function* csvChunks(header: readonly string[], rows: Iterable<readonly Cell[]>): Generator<string> {
  const line = (cells: readonly Cell[]): string => `${cells.map(formatCell).join(",")}\n`;
  let lines = [line(header)];
  for (const row of rows) {
    if (lines.push(line(row)) === ROWS_PER_CHUNK) {
      yield lines.join("");
      lines = [];
    }
  }
  yield lines.join("");
}
