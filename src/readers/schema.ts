import { z } from "zod";
import { InputError } from "../errors.ts";
import type { Column, Dataset, NumericColumn } from "../graph/dataset.ts";
import { columnKey } from "../graph/dataset.ts";

const DAY = 86_400_000;
/** A column with more names than this is probably free text or an id, and is better left to hashing. */
const MOST_LEVELS = 200;

const ordered = ({ range }: { range?: readonly (number | string)[] }): boolean => !range || range[0] < range[1];
const ORDER = { error: "must run from a lower value to a higher one", path: ["range"] };

const columnRule = z.discriminatedUnion(
  "kind",
  [
    z
      .strictObject({
        kind: z.literal("number"),
        range: z.tuple([z.number(), z.number()]).optional(),
        scale: z.enum(["linear", "log"]).optional(),
      })
      .refine(ordered, ORDER),
    z
      .strictObject({ kind: z.literal("date"), range: z.tuple([z.iso.date(), z.iso.date()]).optional() })
      .refine(ordered, ORDER),
    z.strictObject({ kind: z.literal("category"), levels: z.array(z.union([z.string(), z.number()])).optional() }),
    z.strictObject({ kind: z.enum(["boolean", "ignore"]) }),
  ],
  "must be number, date, category, boolean or ignore",
);

const schemaSchema = z.strictObject({
  version: z.literal(1),
  /** The user's word that the ranges and levels are known without looking at protected data. Else only kinds are used. */
  public: z.boolean(),
  columns: z.record(z.string(), columnRule),
});

/** How a user wants columns read, and what they declare about them. */
export type Schema = z.infer<typeof schemaSchema>;
type ColumnRule = z.infer<typeof columnRule>;

/** `source` names where it came from, for the message. */
export function parseSchema(value: unknown, source: string): Schema {
  const result = schemaSchema.safeParse(value);
  if (result.success) return result.data;
  const [{ path, message }] = result.error.issues;
  throw new InputError(`${source}: at "${path.join(".")}": ${message}`);
}

/** A schema for the user to edit. It holds true ranges and names, so it starts out as not public. */
export function draftSchema({ columns }: Dataset): Schema {
  return {
    version: 1,
    public: false,
    columns: Object.fromEntries(columns.map((column) => [column.name, draftRule(column)])),
  };
}

function draftRule(column: Column): ColumnRule {
  if (column.kind === "category") {
    return column.levels.length > MOST_LEVELS
      ? { kind: "category" }
      : { kind: "category", levels: column.levels.toSorted() };
  }
  const sorted = Float64Array.from(column.values)
    .filter((value) => !Number.isNaN(value))
    .sort();
  const [min, median, max] = [sorted[0], sorted[sorted.length >> 1], sorted[sorted.length - 1]];
  if (column.kind === "boolean" || !(min < max)) return { kind: column.kind };
  if (column.kind === "date") {
    const day = (days: number): string => new Date(days * DAY).toISOString().slice(0, 10);
    return { kind: "date", range: [day(min), day(Math.ceil(max))] };
  }
  const unit = 10 ** Math.floor(Math.log10((max - min) / 2));
  const tidy = (units: number): number => Number((units * unit).toPrecision(12));
  const skewed = min >= 0 && max > 10 && median - min < (max - min) / 10;
  return {
    kind: "number",
    range: [tidy(Math.floor(min / unit)), tidy(Math.ceil(max / unit))],
    scale: skewed ? "log" : "linear",
  };
}

/** Marks the columns with what a public schema declares of them. */
export function declareColumns(columns: readonly Column[], schema: Schema): readonly Column[] {
  if (!schema.public) return columns;
  const rules = new Map(Object.entries(schema.columns).map(([name, rule]) => [columnKey({ name }), rule]));
  return columns.map((column): Column => {
    const rule = rules.get(columnKey(column));
    if (rule?.kind !== column.kind) return column;
    if (column.kind !== "category") return { ...column, declared: declaredRange(rule) };
    return "levels" in rule && rule.levels ? { ...column, declared: { levels: rule.levels.map(String) } } : column;
  });
}

function declaredRange(rule: ColumnRule): NumericColumn["declared"] {
  if (!("range" in rule) || !rule.range) return undefined;
  const [min, max] = rule.range.map((end) => (typeof end === "string" ? Date.parse(end) / DAY : end));
  return { min, max, scale: ("scale" in rule && rule.scale) || "linear" };
}
