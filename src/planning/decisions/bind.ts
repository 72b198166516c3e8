import { LagcastError } from '../../core/errors.js';
import { gather, range } from '../../core/numeric.js';
import { findName, show, suggest } from '../../core/text.js';
import { warn } from '../../core/warnings.js';
import { ColumnReader } from '../../io/cell-types.js';
import { parseNumber } from '../../io/number-text.js';
import type { TableOptions } from '../../io/options.js';
import { columnOf, type Table } from '../../io/table.js';
import { type ProblemDefinition, predictedColumns } from './problem.js';
import type { ProblemVariable } from './spec.js';

/** Fewer rows leave too little to hold out. */
const MIN_ROWS = 30;
/** A remedy of the reader's that does not apply where the problem gives the types. */
const AS_TEXT = ', add it to naValues, or add the column to textColumns';

/** A table that fits a problem. A label is held as its position in the variable's categories. */
export interface History {
  readonly rowCount: number;
  /** In the order of the problem's variables. */
  readonly inputs: readonly Float64Array[];
  readonly outcomes: ReadonlyMap<string, Float64Array>;
}

/** Reads the columns that a problem names. One error lists the first fault of each column, with its row. */
export function bind(
  problem: ProblemDefinition,
  table: Table,
  options: TableOptions & { readonly dropMissing?: boolean },
): History {
  const outcomes = predictedColumns(problem);
  const wanted = [...problem.variables, ...outcomes.map((name) => ({ name, type: 'continuous' as const }))];
  const reader = new ColumnReader(table, options);
  const errors: LagcastError[] = [];
  const columns = wanted.flatMap((variable) => {
    try {
      const values = readVariable(table, reader, variable);
      if (!options.dropMissing) checkComplete(table, variable.name, values);
      return [values];
    } catch (error) {
      if (!(error instanceof LagcastError)) throw error;
      errors.push(error);
      return [];
    }
  });
  if (errors.length > 0)
    throw new LagcastError(
      errors[0].code,
      errors.map(({ message }) => message.replace(AS_TEXT, ', or add it to naValues')).join('\n  '),
    );

  const rows = range(table.rowCount).filter((row) => columns.every((values) => !Number.isNaN(values[row])));
  if (rows.length < MIN_ROWS)
    throw new LagcastError(
      'TOO_SHORT',
      `The table has ${rows.length} complete row(s), and at least ${MIN_ROWS} are needed. Add more.`,
    );
  if (rows.length < table.rowCount)
    warn('ROWS_DROPPED', `${table.rowCount - rows.length} row(s) with a missing value were left out.`);
  const kept = columns.map((values) => gather(values, rows));
  const width = problem.variables.length;
  return {
    rowCount: rows.length,
    inputs: kept.slice(0, width),
    outcomes: new Map(outcomes.map((name, k) => [name, kept[width + k]])),
  };
}

function readVariable(table: Table, reader: ColumnReader, variable: ProblemVariable): Float64Array {
  const { name, type, low = -Infinity, high = Infinity, categories } = variable;
  const column = columnOf(table, name);
  const refuse = (row: number, fault: string): LagcastError =>
    new LagcastError(
      'INVALID_VALUE',
      `Column ${show(name)} holds ${show(table.cell(row, column))} on ${table.where(row)}, ${fault}`,
    );
  if (categories) {
    // A declared category wins over a spelling of "missing", such as NA.
    const { values, categories: labels = [] } = reader.labels(column, false);
    const known = reader.labels(column, true).values;
    const codes = labels.map((label) => codeOf(label, categories));
    return values.map((label, row) => {
      if (codes[label] >= 0) return codes[label];
      if (Number.isNaN(known[row])) return NaN;
      throw refuse(row, `which is not one of its categories. ${suggest(labels[label], categories)}`);
    });
  }
  const values = reader.numbers(column);
  for (const [row, value] of values.entries()) {
    if (value < low || value > high)
      throw refuse(
        row,
        `${value < low ? `below its bound ${low}` : `above its bound ${high}`}. Correct it, or widen the bound. A linear constraint can still narrow the search.`,
      );
    if (type === 'integer' && Math.abs(value % 1) > 0)
      throw refuse(row, 'which is not a whole number. Correct it, or make the variable continuous.');
  }
  return values;
}

/** A label's place among the categories, or -1. Programs differ in case, in spaces, and in writing 1 as 1.0. */
function codeOf(label: string, categories: readonly string[]): number {
  const found = findName(label, categories) ?? findName(label.replace(/\s+/g, ' '), categories);
  if (found !== undefined) return categories.indexOf(found);
  return categories.findIndex((category) => parseNumber(category, '.') === parseNumber(label, '.'));
}

function checkComplete(table: Table, name: string, values: Float64Array): void {
  const row = values.findIndex(Number.isNaN);
  if (row < 0) return;
  const others = values.filter(Number.isNaN).length - 1;
  throw new LagcastError(
    'MISSING_VALUE',
    `Column ${show(name)} has no value on ${table.where(row)}${others > 0 ? ` and ${others} more` : ''}. Fill that in, or set dropMissing.`,
  );
}
