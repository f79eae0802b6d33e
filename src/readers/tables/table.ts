import { InputError } from "../../errors.ts";
import type { DecimalMark } from "../options.ts";
import { quote, quoteAll } from "../wording.ts";

/** A view of the current row, valid only during the visit. The two shortcuts spare a string per cell. */
export interface Row {
  /** Where the row starts in its file, from 1. No two rows share a line. */
  readonly line: number;
  /** The cell's trimmed text; "" for an empty one. */
  text(column: number): string;
  /** The cell's value if it is plainly a finite number, else NaN. It is always safe to answer NaN. */
  number(column: number): number;
  /** The n whose decimal digits are exactly the cell's text, else −1. It is always safe to answer −1. */
  integer(column: number): number;
}

/** What a table is read for, which picks the sheet of a workbook. */
export type TableRole = "nodes" | "edges" | "features";

/** Rows and columns from any type of file. Ids, labels and column kinds are worked out above this. */
export interface Table {
  readonly file: string;
  /** The first row, below any title: usually column names. */
  readonly header: readonly string[];
  /** False where the file type cannot tell names from a first row of data. */
  readonly headerIsCertain: boolean;
  /** The decimal mark of the file as a whole, or null where it shows none. */
  readonly decimal: DecimalMark | null;
  /** Visits each row below the header, or from it on with `withHeader`. May be called again. */
  scan(visit: (row: Row) => void, withHeader?: boolean): Promise<void>;
}

/** What is left of a column's name when case, spaces, underscores and hyphens are ignored. */
export function nameKey(name: string): string {
  return name
    .normalize("NFKC")
    .toLowerCase()
    .replace(/[\s_-]+/g, "");
}

/** The position of the first of `names` that the header has, or −1. */
export function findColumn(header: readonly string[], names: readonly string[]): number {
  const keys = header.map(nameKey);
  for (const name of names) {
    const column = header.includes(name) ? header.indexOf(name) : keys.indexOf(nameKey(name));
    if (column >= 0) return column;
  }
  return -1;
}

export function requireColumn(table: Table, name: string, flag: string): number {
  const column = findColumn(table.header, [name]);
  if (column >= 0) return column;
  throw new InputError(`${table.file}: no column ${quote(name)} for ${flag}; it has ${quoteAll(table.header)}`);
}

export function cellsOf(row: Row, width: number): string[] {
  return Array.from({ length: width }, (_, column) => row.text(column));
}
