import type { Column, Dataset } from "../graph/dataset.ts";
import { columnKey } from "../graph/dataset.ts";
import { rankOf } from "../graph/knots.ts";
import { hashText } from "../random/hash.ts";
import { entriesOf } from "./node-features.ts";
import { signedLog } from "./pieces.ts";
import type { ColumnEncoding, FeatureTransform } from "./transform.ts";

/** What a person's device makes of their own row: the vector, then each column. The next call overwrites the array. */
export function deviceFeatures(dataset: Dataset, transform: FeatureTransform): (node: number) => Float64Array {
  const byName = new Map(dataset.columns.map((column) => [columnKey(column), column]));
  const columns = transform.columns.map((encoding) => byName.get(columnKey(encoding)));
  const row = new Float64Array(
    transform.columns.reduce((width, column) => width + reportedWidth(column), transform.vectorWidth),
  );
  return (node) => {
    row.fill(0);
    for (const [index, value] of dataset.vectors ? entriesOf(dataset.vectors, node) : []) row[index] = value;
    let start = transform.vectorWidth;
    for (const [at, encoding] of transform.columns.entries()) {
      writeCell(row, start, encoding, columns[at], node);
      start += reportedWidth(encoding);
    }
    return row;
  };
}

export function reportedWidth(column: ColumnEncoding): number {
  if (column.kind !== "category") return 1;
  return "levels" in column ? column.levels.length : column.buckets;
}

/** A missing quantity is the middle of its range, and a missing or unlisted category is all zeros. */
function writeCell(
  row: Float64Array,
  start: number,
  encoding: ColumnEncoding,
  column: Column | undefined,
  node: number,
): void {
  if (encoding.kind === "category") {
    const name = column?.kind === "category" ? column.levels[column.codes[node]] : undefined;
    if (name === undefined) return;
    const place = "levels" in encoding ? encoding.levels.indexOf(name) : hashText(name, 0) % encoding.buckets;
    if (place >= 0) row[start + place] = 1;
    return;
  }
  const value = column && column.kind !== "category" ? column.values[node] : Number.NaN;
  if (Number.isNaN(value)) row[start] = 0.5;
  else row[start] = encoding.knots ? rankOf(value, encoding.knots) : squash(value);
}

/** Any number into (0, 1), by its order of magnitude. */
function squash(value: number): number {
  const log = signedLog(value);
  return 0.5 + log / (2 * Math.hypot(4, log));
}
