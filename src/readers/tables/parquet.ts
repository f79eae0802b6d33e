import { open, stat } from "node:fs/promises";
import {
  type AsyncBuffer,
  type FileMetaData,
  parquetMetadataAsync,
  parquetRead,
  parquetSchema,
  type RowGroup,
  type SchemaElement,
} from "hyparquet";
import { getSchemaPath } from "hyparquet/src/schema.js";
import { InputError } from "../../errors.ts";
import { unreadable } from "../files.ts";
import { checkExpansion, checkLimit, LIMITS } from "../limits.ts";
import type { Reading } from "../options.ts";
import { COMPRESSORS, checkPages } from "./parquet-pages.ts";
import type { Row, Table } from "./table.ts";
import { cleanText, noteNaN, ValueRow } from "./value-row.ts";

/** A column of one row group, in the pieces that its pages gave. */
type Pieces = ArrayLike<unknown>[];

/** Holds one row group at a time. A row's line is its number, from 1. */
export async function openParquet(path: string, reading: Reading): Promise<Table> {
  const fail = (error: unknown): never => {
    throw unreadable(path, error);
  };
  const file = await openBytes(path).catch(fail);
  const { metadata, names, wholeDecimals } = await readFooter(path, file).catch(fail);
  const decimal = reading.options.decimal ?? ".";

  async function scan(visit: (row: Row) => void): Promise<void> {
    const row = new ValueRow(decimal);
    let sawNaN = false;
    for (const group of metadata.row_groups) {
      const rows = Number(group.num_rows);
      if (rows === 0) continue;
      const columns = await readGroup(file, metadata, group, names).catch(fail);
      const piece = names.map(() => 0);
      const offset = names.map(() => 0);
      for (let at = 0; at < rows; at++) {
        for (let column = 0; column < names.length; column++) {
          while (offset[column] === columns[column][piece[column]].length) {
            piece[column]++;
            offset[column] = 0;
          }
          const value = columns[column][piece[column]][offset[column]++];
          if (value instanceof Uint8Array) row.values[column] = fromBytes(value, wholeDecimals[column]);
          else row.values[column] = Number.isNaN(value) ? null : value;
          sawNaN ||= Number.isNaN(value);
        }
        row.line++;
        visit(row);
      }
    }
    if (sawNaN) noteNaN(path, reading.notes);
  }
  // pandas stores an index that has no name under this one; in CSV its name is empty.
  const header = names.map((name) => (name === "__index_level_0__" ? "" : cleanText(name)));
  return { file: path, header, headerIsCertain: true, decimal, scan };
}

async function openBytes(path: string): Promise<AsyncBuffer> {
  const { size } = await stat(path);
  async function slice(start: number, end = size): Promise<ArrayBuffer> {
    if (!(start >= 0 && start <= end && end <= size)) throw new Error("a part lies outside the file");
    checkLimit(path, "bytes in a row group", end - start, LIMITS.rowGroupBytes);
    const bytes = new Uint8Array(end - start);
    const handle = await open(path);
    await handle.read(bytes, 0, bytes.length, start).finally(() => handle.close());
    return bytes.buffer;
  }
  return { byteLength: size, slice };
}

async function readFooter(
  path: string,
  file: AsyncBuffer,
): Promise<{ metadata: FileMetaData; names: string[]; wholeDecimals: boolean[] }> {
  const metadata = await parquetMetadataAsync(file, { geoparquet: false });
  const elements = parquetSchema(metadata).children.map(({ element }) => element);
  if (elements.length === 0) throw new InputError(`${path}: the file has no columns; export it again`);
  checkLimit(path, "columns", elements.length, LIMITS.columns);
  const remedy = "in a row group (pyarrow's row_group_size makes them smaller)";
  let [rows, bytes] = [0, 0];
  for (const group of metadata.row_groups) {
    let [groupValues, groupBytes] = [0, 0];
    for (const { meta_data: column } of group.columns) {
      if (
        !column ||
        !(column.num_values >= group.num_rows && group.num_rows >= 0 && column.total_uncompressed_size >= 0)
      )
        throw new Error("a column's counts do not fit its row group");
      checkLimit(path, "levels of nesting", column.path_in_schema.length >> 1, LIMITS.cellDepth);
      groupValues += Number(column.num_values);
      groupBytes += Number(column.total_uncompressed_size);
    }
    checkLimit(path, `values ${remedy}`, groupValues, LIMITS.rowGroupValues);
    checkLimit(path, `bytes ${remedy}`, groupBytes, LIMITS.rowGroupBytes);
    rows += Number(group.num_rows);
    bytes += groupBytes;
  }
  if (rows !== Number(metadata.num_rows)) throw new Error("the row groups do not add up");
  checkLimit(path, "rows", rows, LIMITS.links);
  checkExpansion(path, file.byteLength, bytes);
  const names = elements.map(({ name }) => name);
  if (!names.every((name) => typeof name === "string")) throw new Error("a column has no name");
  return { metadata, names, wholeDecimals: elements.map(keepWholeDecimal) };
}

/** Warehouses export ids as DECIMAL(38, 0), which hyparquet would round. Without the annotation it leaves them be. */
function keepWholeDecimal(element: SchemaElement): boolean {
  if (element.converted_type !== "DECIMAL" || element.scale || element.type === "BYTE_ARRAY") return false;
  element.converted_type = element.logical_type = undefined;
  return true;
}

function fromBytes(bytes: Uint8Array, isInteger: boolean): bigint | string {
  const hex = Buffer.from(bytes).toString("hex");
  return isInteger ? BigInt.asIntN(8 * bytes.length, BigInt(`0x0${hex}`)) : hex;
}

async function readGroup(
  file: AsyncBuffer,
  metadata: FileMetaData,
  group: RowGroup,
  names: readonly string[],
): Promise<Pieces[]> {
  for (const { meta_data: column } of group.columns) {
    if (!column) continue;
    const start = Number(column.dictionary_page_offset || column.data_page_offset);
    const chunk = await file.slice(start, start + Number(column.total_compressed_size));
    checkPages(new Uint8Array(chunk), column, getSchemaPath(metadata.schema, column.path_in_schema));
  }
  const columns = new Map<string, Pieces>(names.map((name) => [name, []]));
  await parquetRead({
    file,
    metadata: { ...metadata, num_rows: group.num_rows, row_groups: [group] },
    compressors: COMPRESSORS,
    onChunk: ({ columnName, columnData }) => void columns.get(columnName)?.push(columnData),
  });
  return names.map((name) => {
    const pieces = columns.get(name) ?? [];
    if (pieces.reduce((sum, { length }) => sum + length, 0) === Number(group.num_rows)) return pieces;
    throw new Error("a column's length does not fit its row group");
  });
}
