/** Works out how a log is written from its first lines, and reads the others by that. */
import { stripVTControlCharacters } from 'node:util';
import Papa from 'papaparse';

const NAMES = {
  level: /^(log)?(level|severity)$/,
  status: /^(http|res|response)?status(code)?$/,
  path: /^(http|req|request)?(path|url|uri|route|endpoint)$/,
  ms: /^(ms|(duration|latency|elapsed|responsetime)(ms)?|timems)$/,
};
type Field = keyof typeof NAMES;

const FIELDS = Object.keys(NAMES) as Field[];
const DELIMITERS = [',', ';', '\t', '|'];
const WANTED = 'level, status, path or ms';
/** Cells of blanks or dashes, an end-of-file mark, a comment or a fence. */
const NO_RECORD = /^[\s\p{Cc},;|"-]*$|^(#|\/\/|```)/u;
const UNIT = /^[([]?(ms|milliseconds)[)\]]?$/i;
const NO_VALUE = /^(|-|n\/?a|null|none|nan)$/i;

export interface Entry {
  readonly level?: string;
  readonly status?: string;
  readonly path?: string;
  readonly ms?: number;
}

interface Table {
  readonly delimiter: string;
  readonly columns: readonly (Field | undefined)[];
  /** The header, and whatever stands above it. */
  readonly preamble: readonly string[];
}

/** Undefined for NDJSON. */
export type Format = Table | undefined;

export class LogError extends Error {}

const shown = (text: string): string => JSON.stringify(text.slice(0, 120));

function fieldNamed(name: string): Field | undefined {
  const plain = name.toLowerCase().replace(/[^a-z]/g, '');
  return FIELDS.find((field) => NAMES[field].test(plain));
}

function cellsOf(line: string, delimiter: string): string[] {
  if (!line.includes('"')) return line.split(delimiter);
  const spaced = new RegExp(`(^|[${delimiter}]) +(?=")`, 'g');
  const { data, errors } = Papa.parse<string[]>(line.replace(spaced, '$1'), { delimiter });
  if (errors.length > 0) throw new LogError(`${errors[0].message} in the line ${shown(line)}.`);
  return data[0];
}

export function formatOf(head: readonly string[]): Format {
  const first = head.find((line) => !NO_RECORD.test(line))?.trim();
  if (first === undefined) throw new LogError('The file is empty.');
  if (first.startsWith('{')) return undefined;
  if (/^\[\s*(\{|$)/.test(first))
    throw new LogError("The file is one JSON array. Put each record on a line: jq -c '.[]'");
  const candidates = head.flatMap((line, at) =>
    DELIMITERS.map((delimiter) => {
      const columns = line.split(delimiter).map(fieldNamed);
      return { delimiter, columns, preamble: head.slice(0, at + 1) };
    }),
  );
  const known = ({ columns }: Table) => new Set(columns.filter(Boolean)).size;
  const best = candidates.reduce((most, each) => (known(each) > known(most) ? each : most));
  if (known(best) > 0)
    return { ...best, columns: cellsOf(best.preamble.at(-1)!, best.delimiter).map(fieldNamed) };
  throw new LogError(
    `The file is not NDJSON, and has no CSV header that names ${WANTED}. It begins ${shown(first)}.`,
  );
}

/** Whether a quoted cell goes on past the end of a line of CSV. */
export function isUnfinished(line: string, { delimiter }: Table): boolean {
  if (!line.includes('"')) return false;
  const closed = new RegExp(`(^|[${delimiter}]) *"([^"]|"")*"(?!")`, 'g');
  return new RegExp(`(^|[${delimiter}]) *"`).test(line.replace(closed, '$1x'));
}

function millisecondsIn(text: string, line: string): number {
  const digits = text.replace(/\s*ms$/i, '').replace(/(?<=\d)[\s'’](?=\d{3}\b)/g, '');
  if (/^[1-9]\d{0,2},\d{3}$/.test(digits))
    throw new LogError(
      `The time ${text} has two readings, in the line ${shown(line)}. Drop its comma.`,
    );
  const hasDecimalComma = /^[\d.]*,\d*$/.test(digits);
  const plain = hasDecimalComma
    ? digits.replaceAll('.', '').replace(',', '.')
    : digits.replace(/,(?=\d{3}\b)/g, '');
  if (/^\+?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?$/i.test(plain)) return Number(plain);
  throw new LogError(
    `The time ${shown(text)} is no number of milliseconds, in the line ${shown(line)}.`,
  );
}

function entryOf(values: Partial<Record<Field, unknown>>, line: string): Entry {
  const [level, status, path, ms] = FIELDS.map((field) => {
    const text = stripVTControlCharacters(String(values[field] ?? ''))
      .normalize('NFKC')
      .trim();
    return NO_VALUE.test(text) ? undefined : text;
  });
  return {
    level: level?.toLowerCase().replace(/[.:]$/, ''),
    status: status?.replace(/[.,]0+$/, ''),
    path: path?.replace(/\?.*/, ''),
    ms: ms === undefined ? undefined : millisecondsIn(ms, line),
  };
}

function parseObject(line: string): object {
  try {
    const value: unknown = JSON.parse(line);
    if (typeof value === 'object' && value !== null && !Array.isArray(value)) return value;
  } catch {
    // The error below shows the line.
  }
  throw new LogError(
    `The line ${shown(line)} is not a valid JSON object. Mend it, and give each record a line to itself.`,
  );
}

/** The fields of a record, or else those of a member such as `req` or `res`. */
function fieldsIn(record: object, depth = 1): Partial<Record<Field, unknown>> {
  const [own, nested] = [{} as Partial<Record<Field, unknown>>, {}];
  for (const [name, value] of Object.entries(record)) {
    const isObject = typeof value === 'object' && value !== null;
    const field = isObject ? undefined : fieldNamed(name);
    if (field) own[field] ??= value;
    if (isObject && depth > 0 && /^(req|res|http)/.test(name))
      Object.assign(nested, fieldsIn(value, depth - 1));
  }
  return { ...nested, ...own };
}

/** Undefined for a line that holds no record. */
export function readEntry(line: string, format: Format): Entry | undefined {
  if (NO_RECORD.test(line)) return undefined;
  if (format === undefined) return entryOf(fieldsIn(parseObject(line)), line);
  if (format.preamble.includes(line)) return undefined;
  const { columns, delimiter } = format;
  const cells = cellsOf(line, delimiter);
  if (/^(grand |sub)?totals?:?$/i.test(cells[0].trim())) return undefined;
  const hasExtra = cells.slice(columns.length).some((cell) => cell.trim() !== '');
  if (hasExtra || (cells.length === 1 && columns.length > 1)) {
    throw new LogError(
      `The line ${shown(line)} has ${cells.length} cells, but the header has ${columns.length}. Mend or remove it.`,
    );
  }
  const values: Partial<Record<Field, unknown>> = {};
  columns.forEach((field, at) => field && (values[field] ??= cells[at]));
  // A second line of the header may give the units.
  return UNIT.test(String(values.ms).trim()) ? undefined : entryOf(values, line);
}

export const NO_FIELDS = `No record has a field named ${WANTED}.`;
