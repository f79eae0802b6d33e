import { readSettingsFile } from "../files/settings-file.ts";
import { jsonFile, writeFiles } from "../files/write-files.ts";
import type { ColumnKind, Dataset } from "../graph/dataset.ts";
import type { LoadedDataset, ReadOptions } from "./options.ts";
import { declareColumns, draftSchema, parseSchema } from "./schema.ts";

/** Writes a schema for the user to edit, readable by its owner only, since it holds values from the data. */
export function saveSchema(path: string, dataset: Dataset): Promise<void> {
  return writeFiles([jsonFile(path, draftSchema(dataset), true)]);
}

/** Calls `read` with the kinds and exclusions of the schema at `path`, then adds what the schema declares. */
export async function readUnderSchema(
  path: string,
  options: ReadOptions,
  read: (options: ReadOptions) => Promise<LoadedDataset>,
): Promise<LoadedDataset> {
  const schema = parseSchema(await readSettingsFile(path), path);
  const exclude = [...(options.exclude ?? [])];
  const kinds: [string, ColumnKind][] = [];
  for (const [name, { kind }] of Object.entries(schema.columns)) {
    if (kind === "ignore") exclude.push(name);
    else kinds.push([name, kind]);
  }
  const columnKinds = { ...Object.fromEntries(kinds), ...options.columnKinds };
  const dataset = await read({ ...options, exclude: exclude.length > 0 ? exclude : undefined, columnKinds });
  const reminder = `${path} is not declared public, so only its kinds are used, and not its ranges or levels.`;
  return {
    ...dataset,
    columns: declareColumns(dataset.columns, schema),
    notes: schema.public ? dataset.notes : [...dataset.notes, reminder],
  };
}
