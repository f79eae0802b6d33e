import { InputError } from "../../errors.ts";
import { signedLog } from "../../features/pieces.ts";
import { rankOf } from "../../features/ranks.ts";
import { type ColumnEncoding, type FeatureTransform, fitTransform, MOST_SCALARS } from "../../features/transform.ts";
import type { Column, Dataset } from "../../graph/dataset.ts";
import { columnKey } from "../../graph/dataset.ts";
import type { FeatureRange, LocalPlan, Reports } from "../../mechanisms/local/plan.ts";
import { checkPlan, featureCount, makeReport } from "../../mechanisms/local/report.ts";
import { hashText } from "../../random/hash.ts";
import type { Random } from "../../random/random.ts";
import { hasFeatures } from "../features.ts";
import { entriesOf } from "../node-features.ts";
import type { LocalOptions } from "../options.ts";

// What each person's device would do with their row of a raw file. No value here depends on another row.

/** Few, because every feature takes a share of ε. */
const BUCKETS = 16;
/** 1 January 1920 and 2050, in days since 1970. */
const DATES = [-18_263, 29_220];

export interface Questionnaire {
  readonly plan: LocalPlan;
  /** How a row becomes the plan's features: the vector first, then each column. */
  readonly transform: FeatureTransform;
}

/** `classes` are the names that a label may take. */
export function planDevices(dataset: Dataset, options: LocalOptions, classes: readonly string[]): Questionnaire {
  const { method = "multibit", epsilon, epsilonPerFeature, labelEpsilon, range } = options;
  if (!hasFeatures(dataset))
    throw new InputError("--protect local hides features, and the nodes have none; add columns, or use --features");
  const transform = fixedTransform(dataset, range);
  const [min, max] = range ?? [0, 1];
  const features: FeatureRange[] = [
    ...(transform.vectorWidth > 0 ? [{ name: "[vector]", min, max, count: transform.vectorWidth }] : []),
    ...transform.columns.map((column) => ({ name: column.name, min: 0, max: 1, count: widthOf(column) })),
  ];
  const count = features.reduce((total, { count = 1 }) => total + count, 0);
  const total = epsilonPerFeature === undefined ? epsilon : epsilonPerFeature * count;
  if (total === undefined || (epsilon !== undefined && epsilonPerFeature !== undefined))
    throw new InputError("--protect local on raw files needs either --epsilon or --epsilon-per-feature");
  const label = labelEpsilon === undefined ? {} : { label: { classes, epsilon: labelEpsilon } };
  const plan = { method, epsilon: total, features, ...label };
  checkPlan(plan);
  return { plan, transform };
}

/** A report from every node. `labels` holds a class for each node that is to report one, and −1 for the others. */
export function simulateDevices(
  dataset: Dataset,
  { plan, transform }: Questionnaire,
  labels: Int32Array | null,
  random: Random,
): Reports {
  const featuresOf = deviceFeatures(dataset, { plan, transform });
  const labelOf = (node: number): number | null => (plan.label && labels && labels[node] >= 0 ? labels[node] : null);
  return { plan, bytes: dataset.ids.map((_, node) => makeReport(plan, featuresOf(node), labelOf(node), random)) };
}

/** Gives a node's features in the plan's units, in an array that the next call overwrites. */
export function deviceFeatures(dataset: Dataset, { plan, transform }: Questionnaire): (node: number) => Float64Array {
  const byName = new Map(dataset.columns.map((column) => [columnKey(column), column]));
  const columns = transform.columns.map((encoding) => byName.get(columnKey(encoding)));
  const row = new Float64Array(featureCount(plan));
  return (node) => {
    row.fill(0);
    for (const [index, value] of dataset.vectors ? entriesOf(dataset.vectors, node) : []) row[index] = value;
    let start = transform.vectorWidth;
    for (const [at, encoding] of transform.columns.entries()) {
      writeCell(row, start, encoding, columns[at], node);
      start += widthOf(encoding);
    }
    return row;
  };
}

function fixedTransform(dataset: Dataset, range: LocalOptions["range"]): FeatureTransform {
  // With no nodes and no counter, this reads only the columns' names and kinds, and what a schema declares.
  const { columns, vectorWidth } = fitTransform(dataset, new Int32Array(0), () => null);
  const areVector = columns.filter(({ kind }) => kind !== "category").length > MOST_SCALARS;
  const ends = { number: range ?? (areVector ? [0, 1] : null), date: DATES, boolean: [0, 1] };
  const fix = (column: ColumnEncoding): ColumnEncoding => {
    if (column.kind === "category") return "buckets" in column ? { ...column, buckets: BUCKETS } : column;
    const values = ends[column.kind];
    return { ...column, knots: column.knots ?? (values && { values, ranks: [0, 1] }) };
  };
  return { columns: columns.map(fix), vectorWidth, vectorKnots: [] };
}

function widthOf(column: ColumnEncoding): number {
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
