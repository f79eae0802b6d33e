import type { ReadKind } from "../../graph/dataset.ts";
import { areExceptions, isFew } from "../majority.ts";
import { quote } from "../wording.ts";
import { rowsWhere, type TextColumn } from "./collectors.ts";
import { parseDate } from "./dates.ts";
import { isFreeText } from "./free-text.ts";
import { holdsVectors } from "./list-column.ts";
import { isNumber, spellsNonFinite } from "./numbers.ts";
import { isBooleanWord, isPlaceholder, parseBoolean } from "./spellings.ts";

export function filledRows(text: TextColumn): number {
  return rowsWhere(text, (level) => !isPlaceholder(level));
}

/** The kind that most of a column's cells have. */
export function inferKind(text: TextColumn, notes: Set<string>): ReadKind {
  const rows = text.codes.length;
  const filled = filledRows(text);
  // With a few cells filled, it is of the kind that it would be with none.
  if (isFew(filled, rows)) return isFew(rowsWhere(text, isPlaceholder), rows) ? "number" : "category";
  if (holdsBooleans(text, filled)) return "boolean";

  // Just over half is safe, because the other cells are then refused: no cell tips one reading into another.
  const numbers = rowsWhere(text, (level) => spellsNonFinite(level) || isNumber(level));
  if (numbers * 2 > filled) return "number";
  const isDate = (level: string): boolean =>
    !Number.isNaN(parseDate(level, "dmy")) || !Number.isNaN(parseDate(level, "mdy"));
  if (rowsWhere(text, isDate) * 2 > filled) return "date";
  if (holdsVectors(text)) return "vector";
  if (isFreeText(text.levels, text.counts, filled)) return "text";
  if (numbers * 10 > filled) {
    notes.add(`${text.file}: column ${quote(text.name)} mixes numbers and words, and was read as a category.`);
  }
  return "category";
}

function holdsBooleans(text: TextColumn, filled: number): boolean {
  const rows = text.codes.length;
  // 0 and 1 alone are numbers.
  const words = rowsWhere(text, isBooleanWord);
  if (areExceptions(words, filled - words, rows)) return false;
  const fitting = rowsWhere(text, (level) => parseBoolean(level) >= 0 || spellsNonFinite(level));
  if (!areExceptions(filled - fitting, fitting, rows)) return false;
  // A column of nothing but F is more likely a gender than false.
  const present = rowsWhere(text, () => true);
  return !text.counts.some(
    (count, code) => text.levels[code].length === 1 && areExceptions(present - count, count, rows),
  );
}
