import { InputError } from "../../errors.ts";
import type { Column, ColumnKind, NumericColumn } from "../../graph/dataset.ts";
import type { DateOrder, DecimalMark, Reading } from "../options.ts";
import { quote } from "../wording.ts";
import { type Cell, Quantities, type TextColumn } from "./collectors.ts";
import { dateFromNumber, parseDate } from "./dates.ts";
import { decimalMarkOf, parseNumber, spellsNonFinite } from "./numbers.ts";
import { isPlaceholder, parseBoolean } from "./spellings.ts";

/** A way to read a column: a value per level, NaN where the level does not fit. */
type Values = readonly number[];

const EXPECTED = { number: "a number", boolean: "true or false", date: "a date" };

/** Reads a column as `forced`, or else as the kind that most of its cells have. */
export function interpretColumn(
  text: TextColumn,
  forced: ColumnKind | undefined,
  fileMark: DecimalMark | null,
  reading: Reading,
): Column {
  const kind = forced ?? inferKind(text, reading);
  if (kind === "category") {
    noteNearTwins(text, reading.notes);
    return { name: text.name, kind, codes: text.codes, levels: text.levels };
  }
  if (kind === "boolean") return expand(text, kind, text.levels.map(parseBoolean));
  if (kind === "date") return expand(text, kind, readDates(text, reading));
  return expand(text, kind, readNumbers(text, fileMark, reading));
}

function inferKind(text: TextColumn, reading: Reading): ColumnKind {
  const rowsWhere = (test: (level: string) => boolean): number =>
    text.levels.reduce((sum, level, code) => (test(level) ? sum + text.counts[code] : sum), 0);
  const filled = rowsWhere((level) => !isPlaceholder(level));
  if (filled === 0) return text.levels.length === 0 ? "number" : "category";

  const numbers = rowsWhere(
    (level) =>
      spellsNonFinite(level) || !Number.isNaN(parseNumber(level, ".")) || !Number.isNaN(parseNumber(level, ",")),
  );
  // A column of nothing but F is more likely a gender than false.
  const loneLetter = text.levels.length === 1 && text.levels[0].length === 1;
  if (
    numbers < filled &&
    !loneLetter &&
    rowsWhere((level) => parseBoolean(level) >= 0 || spellsNonFinite(level)) === filled
  )
    return "boolean";
  if (numbers * 2 > filled) return "number";
  const dates = rowsWhere((level) => !Number.isNaN(parseDate(level, "dmy")) || !Number.isNaN(parseDate(level, "mdy")));
  if (dates * 2 > filled) return "date";
  if (numbers * 10 > filled) {
    reading.notes.add(`${text.file}: column ${quote(text.name)} mixes numbers and words, and was read as a category.`);
  }
  return "category";
}

function readNumbers(text: TextColumn, fileMark: DecimalMark | null, reading: Reading): Values {
  const read = (mark: DecimalMark): Values => text.levels.map((level) => parseNumber(level, mark));
  const currencies = new Set(text.levels.flatMap((level) => level.match(/\p{Sc}/u) ?? []));
  if (currencies.size > 1) {
    throw new InputError(
      `${text.file}: column ${quote(text.name)} mixes ${[...currencies].join(" and ")}; convert it to one currency`,
    );
  }
  const proven = reading.options.decimal ?? decimalMarkOf(text.levels);
  if (proven) return read(proven);

  const readings = { ".": read("."), ",": read(",") };
  const open = firstDisagreement(readings["."], readings[","]);
  if (open < 0) return readings["."];
  const where = locate(text, open);
  if (!fileMark) {
    throw new InputError(
      `${where} may be ${readings["."][open]} or ${readings[","][open]}; pass --decimal . or --decimal , to name the decimal mark`,
    );
  }
  if (!text.levels[open].includes(fileMark)) {
    reading.notes.add(
      `${where} was read as ${readings[fileMark][open]}, going by the file's other numbers; --decimal overrides that.`,
    );
  }
  return readings[fileMark];
}

function readDates(text: TextColumn, reading: Reading): Values {
  const read = (order: DateOrder): Values =>
    text.levels.map((level) =>
      /^\d+([.,]\d+)?$/.test(level) ? dateFromNumber(Number(level.replace(",", "."))) : parseDate(level, order),
    );
  if (reading.options.dateOrder) return read(reading.options.dateOrder);
  const short = text.levels.findIndex((level) => /^\d\d?[-/. ]\w+[-/. ]\d\d(?!\d)/.test(level));
  if (short >= 0) {
    reading.notes.add(
      `${locate(text, short)} was read as ending in a year from 1969 to 2068; if the year comes first, pass --date-order ymd.`,
    );
  }
  const dayFirst = read("dmy");
  const monthFirst = read("mdy");
  const lead = monthFirst.filter(Number.isNaN).length - dayFirst.filter(Number.isNaN).length;
  if (lead !== 0) return lead > 0 ? dayFirst : monthFirst;
  const open = firstDisagreement(dayFirst, monthFirst);
  // No country puts the month first in a date written with points.
  if (open < 0 || /^\d+\./.test(text.levels[open])) return dayFirst;
  throw new InputError(
    `${locate(text, open)} may have the day or the month first; pass --date-order dmy or --date-order mdy`,
  );
}

function firstDisagreement(one: Values, other: Values): number {
  return one.findIndex((value, code) => value !== other[code] && !Number.isNaN(value) && !Number.isNaN(other[code]));
}

function expand(text: TextColumn, kind: NumericColumn["kind"], values: Values): NumericColumn {
  const stray = values.findIndex((value, code) => !Number.isFinite(value) && !isPlaceholder(text.levels[code]));
  if (stray >= 0) {
    const level = text.levels[stray];
    if (spellsNonFinite(level)) throw nonFiniteCell(text.file, text.name, { line: text.lines[stray], text: level });
    throw new InputError(
      `${locate(text, stray)} is not ${EXPECTED[kind]}; correct it, pass --missing ${quote(level)} to treat it as missing, ` +
        `or pass --kind ${/^\w+$/.test(text.name) ? `${text.name}=category` : quote(`${text.name}=category`)}`,
    );
  }
  // Days need more digits than float32 has, to keep the time of day.
  if (kind === "date")
    return { name: text.name, kind, values: Float64Array.from(text.codes, (code) => values[code] ?? Number.NaN) };
  const quantities = new Quantities();
  for (const code of text.codes) quantities.push(code < 0 ? Number.NaN : values[code]);
  return { name: text.name, kind, values: quantities.finish() };
}

export function nonFiniteCell(file: string, name: string, { line, text }: Cell): InputError {
  return new InputError(
    `${file} line ${line}, column ${quote(name)}: ${quote(text)} is not a finite number; ` +
      `correct it, or pass --missing ${text} to treat it as missing`,
  );
}

export function noteNearTwins(text: TextColumn, notes: Set<string>): void {
  const firstOf = new Map<string, string>();
  for (const [code, level] of text.levels.entries()) {
    const key = level.normalize("NFKC").toLowerCase().replace(/\.$/, "");
    const twin = firstOf.get(key);
    if (twin !== undefined) {
      notes.add(`${locate(text, code)} was kept apart from ${quote(twin)}; if they are the same, spell them alike.`);
      return;
    }
    firstOf.set(key, level);
  }
}

/** The start of a message about a level. */
export function locate(text: TextColumn, code: number): string {
  return `${text.file} line ${text.lines[code]}, column ${quote(text.name)}: ${quote(text.levels[code])}`;
}
