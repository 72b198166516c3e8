// Which columns are forecast when no --target names them.
import { LagcastError } from '../../core/errors.js';
import { observed } from '../../core/numeric.js';
import { findName, showList } from '../../core/text.js';
import { warn } from '../../core/warnings.js';
import { FOR_NUMBERS } from '../../io/cell-types.js';
import type { Dataset } from '../../io/dataset.js';

/** What a column's known values are like. */
interface Shape {
  /** Its name in lower case, with a space between words. */
  readonly words: string;
  readonly count: number;
  /** The number of different values, counted up to `MANY`. */
  readonly variety: number;
  readonly least: number;
  readonly most: number;
  readonly isWhole: boolean;
}

const MANY = 10;
const CODE_NAME =
  /(?:^| )(?:id|code|zip|postcode|fips|sku|ean)$|^id |^(?:order|invoice|receipt|ticket|transaction|customer|account|station|store|site|meter|serial) ?(?:id|no|nr|num|number|#)$/;
const PLACE_NAME =
  /(?:^| )(?:stations?|stn|site|store|meter|sensor|wban|usaf|wmo|no|nr|number|lat|latitude|lon|long|lng|longitude|elev|elevation|altitude)(?: |$)/;
const CALENDAR_NAME =
  /^(?:year|yr|quarter|month|mnth|week|day|weekday|dow|hour|hr|minute|day ?of ?(?:week|month|year))$/;
const FLAG_NAME = /flag(?: |$)|^(?:is|has) |^(?:qn|qc|qa|q)(?: |$)|(?:^| )(?:quality|status|qc)(?: |$)/;

const isBinary = ({ variety, least, most }: Shape): boolean => variety === 2 && least === 0 && most === 1;

/** Kinds of numeric column that describe the rows, and measure nothing. */
const DESCRIBING: ((own: Shape, others: readonly Shape[]) => boolean)[] = [
  ({ words, isWhole }) => isWhole && CODE_NAME.test(words),
  ({ words, isWhole }) => isWhole && CALENDAR_NAME.test(words),
  ({ words, variety }) => variety === 1 && PLACE_NAME.test(words),
  ({ variety, isWhole, least, count }) => variety === 1 && isWhole && least >= 1000 && count >= MANY,
  ({ words, variety, isWhole, most }) => isWhole && variety < MANY && most <= 100 && FLAG_NAME.test(words),
  // An item that sells one now and then has siblings: of like name, or that also have days without a sale.
  (own, others) =>
    isBinary(own) &&
    own.count >= MANY &&
    others.some((other) => !isBinary(other)) &&
    !others.some(
      (other) =>
        other !== own &&
        (stemOf(other) === stemOf(own) ||
          (other.isWhole && other.least === 0 && other.most > 1 && other.most < MANY)),
    ),
];

/** The columns to forecast, and the numeric ones that only describe the rows. With `takesAll` there are none of those. */
export function defaultTargets(
  dataset: Dataset,
  exog: readonly string[],
  preferred: string | undefined,
  takesAll: boolean,
): { names: string[]; codes?: string[] } {
  const y =
    (preferred && findName(preferred, dataset.names)) || (dataset.isLong && findName('y', dataset.names));
  if (y) return { names: [y] };
  const candidates = dataset.names.filter((name) => !exog.includes(name));
  if (candidates.length === 1) return { names: candidates };
  const numeric = dataset.numericNames.filter((name) => !exog.includes(name));
  if (numeric.length === 0) {
    refuseUnread(dataset, candidates);
    const remedy = candidates.length > 0 ? `Name one of ${showList(candidates)} with --target.` : 'Add one.';
    throw new LagcastError('UNKNOWN_COLUMN', `There is no numeric column to forecast. ${remedy}`);
  }
  dataset.warnOfUnread(candidates);
  // Each of many columns, or of those that lay on rows, is an item or a place.
  const areSeries = numeric.length > 60 || (!dataset.isLong && dataset.keysOf(numeric[0]) !== undefined);
  if (takesAll || areSeries || numeric.length === 1) return { names: numeric };
  const shapes = numeric.map((name) => shapeOf(name, dataset.peek(name)));
  const codes = numeric.filter((_, j) => DESCRIBING.some((test) => test(shapes[j], shapes)));
  if (codes.length === numeric.length) return { names: numeric };
  return { names: numeric.filter((name) => !codes.includes(name)), codes };
}

export function warnOfCodes(codes: readonly string[]): void {
  if (codes.length === 0) return;
  warn(
    'SERIES_SKIPPED',
    `Taken for codes or flags, and not forecast: ${showList(codes, 5)}. To use one, name it with --target or --exog, or use --all-series.`,
  );
}

/** Amounts that are read as labels would get a classifier. */
export function refuseUnread(dataset: Dataset, names: readonly string[]): void {
  const [fault] = names.flatMap((name) => dataset.unreadQuantities(name) ?? []);
  if (fault)
    throw new LagcastError(
      'INVALID_VALUE',
      `${fault}, which is not a number. ${FOR_NUMBERS} For labels, name the column with --text.`,
    );
}

function shapeOf(name: string, column: Float64Array): Shape {
  const values = observed(column);
  const different = new Set<number>();
  for (let i = 0; i < values.length && different.size < MANY; i++) different.add(values[i]);
  return {
    words: name
      .replace(/([a-z])([A-Z])/g, '$1 $2')
      .toLowerCase()
      .replace(/[\s_.-]+/g, ' ')
      .trim(),
    count: values.length,
    variety: different.size,
    least: values.reduce((a, b) => Math.min(a, b), Infinity),
    most: values.reduce((a, b) => Math.max(a, b), -Infinity),
    isWhole: values.every(Number.isInteger),
  };
}

/** `item` for `item 7` and `item b`. */
function stemOf({ words }: Shape): string {
  return words.replace(/\d+|(?:^| )\p{L}$/gu, '').trim();
}
