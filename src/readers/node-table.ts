import { InputError } from "../errors.ts";
import type { Column, Labels } from "../graph/dataset.ts";
import { NumberCollector, TextCollector, type TextColumn } from "./cells/collectors.ts";
import { interpretColumn, nonFiniteCell } from "./cells/interpret.ts";
import { isNested } from "./cells/lists.ts";
import { missingTest } from "./cells/spellings.ts";
import { assignRoles, type NodeConventions } from "./column-roles.ts";
import { labelsFromColumns, splitFromColumn } from "./labels.ts";
import type { NodeIndex } from "./node-index.ts";
import { scanNodeRows } from "./node-rows.ts";
import type { Reading } from "./options.ts";
import { openTable } from "./tables/open-table.ts";
import { quote, quoteAll } from "./wording.ts";

export interface NodeTable {
  readonly index: NodeIndex;
  readonly columns: readonly Column[];
  readonly labels: Labels | null;
  readonly split: Uint8Array | null;
}

/** Reads plain numbers in one pass. Feature columns that turn out to hold anything else take a second, as text. */
export async function readNodeTable(
  path: string,
  conventions: NodeConventions,
  needsIds: boolean,
  reading: Reading,
): Promise<NodeTable> {
  const { options, notes } = reading;
  const expected = [options.id ?? conventions.ids, options.label?.split(",") ?? conventions.labels, "split"].flat();
  const table = await openTable(path, expected, reading);
  const roles = assignRoles(table, conventions, needsIds, reading);
  const isMissing = missingTest(options);
  const missingNumbers = (options.missing ?? []).filter(Boolean).map(Number).filter(Number.isFinite);

  const numbers = roles.features
    .filter(({ kind }) => kind === undefined || kind === "number")
    .map(({ column }) => ({ column, collector: new NumberCollector(isMissing, missingNumbers) }));
  const targets = [...roles.labels, roles.split]
    .filter((column) => column >= 0)
    .map((column) => ({ column, collector: new TextCollector((cell) => isMissing(cell) || /^(nan|NaN)$/.test(cell)) }));
  const { index, rescan } = await scanNodeRows(table, roles.id, notes, (row) => {
    for (const { column, collector } of numbers) collector.add(row, column);
    for (const { column, collector } of targets) collector.add(row.text(column), row.line);
  });
  const plain = new Map(numbers.map(({ column, collector }) => [column, collector.finish()]));
  for (const { column, collector } of numbers) {
    if (plain.get(column) && collector.nonFinite) throw nonFiniteCell(path, table.header[column], collector.nonFinite);
  }

  const others = roles.features
    .filter(({ column }) => !plain.get(column))
    .map(({ column, kind }) => ({ column, kind, collector: new TextCollector(isMissing) }));
  if (others.length > 0) {
    await rescan((row) => {
      for (const { column, kind, collector } of others) {
        const text = row.text(column);
        if (kind !== "category" && isNested(text)) throw nestedCell(path, table.header[column], row.line, text);
        collector.add(text, row.line);
      }
    });
  }
  const texts: TextColumn[] = [];
  for (const { column, collector } of [...targets, ...others]) {
    texts[column] = collector.finish(path, table.header[column]);
    const spellings = collector.missingSpellings();
    if (spellings.length === 0) continue;
    notes.add(
      `${path}: ${quoteAll(spellings)} in column ${quote(table.header[column])} was read as missing; --not-missing keeps it.`,
    );
  }

  const columns = roles.features.map(({ column, name, kind }): Column => {
    const values = plain.get(column);
    return values
      ? { name, kind: "number", values }
      : { ...interpretColumn(texts[column], kind, table.decimal, reading), name };
  });
  const labels = labelsFromColumns(
    roles.labels.map((column) => texts[column]),
    options.labelSeparator,
    notes,
  );
  return { index, columns, labels, split: roles.split < 0 ? null : splitFromColumn(texts[roles.split]) };
}

function nestedCell(file: string, name: string, line: number, text: string): InputError {
  return new InputError(
    `${file} line ${line}, column ${quote(name)}: ${quote(text)} holds several values; pass --exclude ${quote(name)}, ` +
      `or --kind ${quote(`${name}=category`)}. An embedding goes in a table of its own, with the ids, as --features`,
  );
}
