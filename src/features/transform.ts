import { z } from "zod";
import type { Column, Dataset, NumericColumn } from "../graph/dataset.ts";
import { columnKey } from "../graph/dataset.ts";
import { toDense } from "../kernels/matrix.ts";
import { imageEncodingSchema } from "./images.ts";
import { signedLog } from "./pieces.ts";
import { type Counter, estimateRanks, type Knots } from "./ranks.ts";

/** Up to this many numbers are attributes, each scaled on its own. More are one vector, scaled as a whole. */
export const MOST_SCALARS = 64;

const knots = z
  .strictObject({ values: z.array(z.number()).min(1).readonly(), ranks: z.array(z.number()).readonly() })
  .refine(({ values, ranks }: Knots): boolean => values.length === ranks.length, "needs a rank for each value")
  .nullable();

const columnEncoding = z.union([
  z.strictObject({ name: z.string(), kind: z.enum(["number", "date", "boolean"]), knots }),
  z.strictObject({ name: z.string(), kind: z.literal("category"), buckets: z.int().min(2) }),
  z.strictObject({ name: z.string(), kind: z.literal("category"), levels: z.array(z.string()).readonly() }),
]);

/** How raw attributes become a network's input. It is stored in the model, so it holds nothing that is not public. */
export const transformSchema = z.strictObject({
  columns: z.array(columnEncoding),
  vectorWidth: z.int().nonnegative(),
  /** One entry per position where the vectors are short enough to be attributes, else none. */
  vectorKnots: z.array(knots),
  /** For a graph with no features, whose nodes are known by a hash of their ids. */
  idBuckets: z.int().min(2).optional(),
  /** For vectors that are read as images. */
  image: imageEncodingSchema.optional(),
});

export type FeatureTransform = z.infer<typeof transformSchema>;
export type ColumnEncoding = z.infer<typeof columnEncoding>;

/** Asked once, with the number of columns to estimate. Null declines, leaving them to a signed logarithm. */
export type CounterFor = (columns: number) => Counter | null;

/** Reads the values of `nodes` through the counter alone. All else follows from what is public. */
export function fitTransform(dataset: Dataset, nodes: Int32Array, counterFor: CounterFor): FeatureTransform {
  // Sorted, so that the order of columns in the file makes no difference.
  const columns = dataset.columns.toSorted((a: Column, b: Column): number => (columnKey(a) < columnKey(b) ? -1 : 1));
  const categories = columns.filter((column: Column): boolean => column.kind === "category").length;
  const areScalars = columns.length - categories <= MOST_SCALARS;
  const fromColumns = columns.flatMap((column: Column): ArrayLike<number>[] =>
    areScalars && (column.kind === "number" || column.kind === "date") && !column.declared ? [column.values] : [],
  );
  const fromVectors = shortVectorColumns(dataset);
  const quantities = [...fromColumns, ...fromVectors];
  const counter = quantities.length > 0 ? counterFor(quantities.length) : null;
  const estimates = counter ? estimateRanks(quantities, nodes, counter) : quantities.map((): null => null);

  return {
    columns: columns.map((column: Column): ColumnEncoding => {
      const { name } = column;
      if (column.kind === "category") {
        return { name, kind: column.kind, ...(column.declared ?? { buckets: bucketsFor(categories) }) };
      }
      const knots = column.declared ? knotsAcross(column.declared) : estimates[quantities.indexOf(column.values)];
      return { name, kind: column.kind, knots: knots ?? null };
    }),
    vectorWidth: dataset.vectors?.cols ?? 0,
    vectorKnots: estimates.slice(fromColumns.length),
  };
}

function knotsAcross({ min, max, scale }: NonNullable<NumericColumn["declared"]>): Knots {
  if (scale === "linear") return { values: [min, max], ranks: [0, 1] };
  const ranks = Array.from({ length: 33 }, (_, at) => at / 32);
  const logs = ranks.map((rank) => (1 - rank) * signedLog(min) + rank * signedLog(max));
  return { values: logs.map((log) => Math.sign(log) * Math.expm1(Math.abs(log))), ranks };
}

export function shortVectorColumns({ vectors }: Dataset): Float32Array[] {
  if (!vectors || vectors.cols > MOST_SCALARS) return [];
  const { rows, cols, data } = toDense(vectors);
  return Array.from({ length: cols }, (_: unknown, col: number): Float32Array => {
    const column = new Float32Array(rows);
    for (let row = 0; row < rows; row++) column[row] = data[row * cols + col];
    return column;
  });
}

/** An empty bucket costs time but no accuracy, since its noisy weights are never read. So be generous. */
function bucketsFor(categoryColumns: number): number {
  return Math.max(64, Math.min(2048, Math.floor(8192 / categoryColumns)));
}
