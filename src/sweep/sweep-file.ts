import { z } from "zod";
import { InputError } from "../errors.ts";
import { readSettingsFile } from "../files/settings-file.ts";
import { TABLE_OPTIONS } from "../readers/formats/fixed-layout.ts";
import type { ReadOptions } from "../readers/read-dataset.ts";

export type Options = Readonly<Record<string, unknown>>;

/** One run: data to read, a model to train on it, and perhaps an audit. */
export interface Cell {
  readonly data: string;
  readonly read: Options;
  readonly train: Options;
  /** `what` names the audit, and `data` another data set to run it on. */
  readonly audit?: Options;
  readonly repeat: number;
}

const MOST_CELLS = 100_000;

/** The readers ignore what they do not know, so a misspelt name must be caught here. */
const READ_OPTIONS: readonly string[] = [
  "nodes",
  "edges",
  ...TABLE_OPTIONS,
  "directed",
  "columnKinds",
  "schema",
  "cache",
] satisfies (keyof ReadOptions)[];

const options = z.record(z.string(), z.unknown());
const gridSchema = z.strictObject({
  about: z.string().optional(),
  data: z.union([z.string(), z.array(z.string()).min(1)]),
  read: options.default({}),
  train: options,
  audit: options.optional(),
  repeats: z.int().min(1).max(1000).optional(),
});
const fileSchema = z.strictObject({
  version: z.literal(1).default(1),
  about: z.string().optional(),
  repeats: gridSchema.shape.repeats,
  grids: z.array(gridSchema).min(1),
});

/** Every cell of every grid in a sweep file. */
export async function readSweepFile(path: string): Promise<Cell[]> {
  const { version, ...content } = await readSettingsFile(path);
  const parsed = fileSchema.safeParse("grids" in content ? { version, ...content } : { version, grids: [content] });
  if (!parsed.success) {
    const [issue] = parsed.error.issues;
    throw new InputError(
      `${path}: at "${issue.path.join(".")}": ${issue.message}; a grid has data and train, and may have read, audit and repeats`,
    );
  }

  const cells: Cell[] = [];
  for (const grid of parsed.data.grids) {
    for (const { data, read, train, audit } of product({
      data: grid.data,
      read: product(grid.read),
      train: product(grid.train),
      audit: grid.audit && product(grid.audit),
    }) as Iterable<Omit<Cell, "repeat">>) {
      for (let repeat = 0; repeat < (grid.repeats ?? parsed.data.repeats ?? 1); repeat++) {
        cells.push({ data, read: readOptions(read), train: forRepeat(train, repeat), audit, repeat });
      }
      if (cells.length > MOST_CELLS) throw new InputError(`${path} has over ${MOST_CELLS} cells; split it`);
    }
  }
  return cells;
}

/** An array is an axis, and null leaves an option out. Names may be written as flags are. */
function product(axes: Options): Options[] {
  let rows: Options[] = [{}];
  for (const [flag, given] of Object.entries(axes)) {
    const name = flag.replace(/^--/, "").replace(/-(\w)/g, (_, letter: string) => letter.toUpperCase());
    const values: unknown[] = Array.isArray(given) ? given : [given];
    if (values.length === 0) throw new InputError(`"${flag}" has no values; give one, or leave it out`);
    if (rows.length * values.length > MOST_CELLS) throw new InputError(`a grid has over ${MOST_CELLS} cells; split it`);
    rows = rows.flatMap((row) => values.map((value) => (value == null ? row : { ...row, [name]: value })));
  }
  return rows;
}

/** A list is written "a,b", as on the command line. */
function readOptions(read: Options): Options {
  const unknown = Object.keys(read).find((name) => !READ_OPTIONS.includes(name));
  if (unknown) throw new InputError(`"${unknown}" is not an option of read; it takes ${READ_OPTIONS.join(", ")}`);
  const isList = (name: string, value: unknown): value is string =>
    typeof value === "string" && ["exclude", "missing", "notMissing"].includes(name);
  return Object.fromEntries(
    Object.entries(read).map(([name, value]) => [name, isList(name, value) ? value.split(",") : value]),
  );
}

/** Each repeat has its own split, and its own seed if the grid has one. */
function forRepeat(train: Options, repeat: number): Options {
  const { seed, splitSeed = 0 } = train;
  const next = (value: unknown): unknown => (typeof value === "number" ? value + repeat : value);
  return { ...train, splitSeed: next(splitSeed), ...(seed === undefined ? {} : { seed: next(seed) }) };
}
