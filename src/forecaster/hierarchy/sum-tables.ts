// The covariates of a sum, from those of its parts.
import { argMax } from '../../core/numeric.js';
import { joinRows } from '../../series/align.js';
import type { Column } from '../../series/column.js';
import { Frame } from '../../series/frame.js';
import type { TimeIndex } from '../../series/time-index.js';

/**
 * At each time of the grid, the mean of the tables that have a value, or their commonest label. A mean keeps a column on
 * the scale that it has for a part, which a model of all the series needs.
 */
export function meanTable(all: readonly (Frame | undefined)[], grid: TimeIndex): Frame | undefined {
  const tables = all.filter((table): table is Frame => Boolean(table?.length));
  if (tables.every((table) => table === tables[0])) return tables[0];
  // A table of dates may be in another zone than the grid, and so start a step to either side.
  const from =
    tables.reduce((first, { index }) => Math.min(first, grid.floorPosition(index.at(0))), Infinity) - 1;
  const to =
    tables.reduce((last, { index }) => Math.max(last, grid.floorPosition(index.at(-1))), -Infinity) + 2;
  const wide = grid.span(from, to - from);
  const joins = tables.map((table) => joinRows(table.index, wide));
  const hasRow = (at: number): boolean => joins.some((rows) => rows[at] >= 0);
  let [first, end] = [0, wide.length];
  while (first < end && !hasRow(first)) first++;
  while (end > first && !hasRow(end - 1)) end--;
  const columns = [...new Set(tables.flatMap((table) => table.columns))].map((name): [string, Column] => {
    const parts = tables.flatMap((table, k) =>
      table.columns.includes(name)
        ? [{ column: table.series(name), rows: joins[k].subarray(first, end) }]
        : [],
    );
    return [name, parts.some(({ column }) => column.categories) ? commonest(parts) : meanOf(parts)];
  });
  return new Frame(wide.span(first, end - first), columns);
}

interface Part {
  readonly column: Column;
  readonly rows: Int32Array;
}

function meanOf(parts: readonly Part[]): Column {
  const [means, counts] = [0, 0].map(() => new Float64Array(parts[0].rows.length));
  for (const { column, rows } of parts) {
    for (let at = 0; at < rows.length; at++) {
      // A running mean is exact where the parts agree, so a constant stays one as parts come and go.
      if (rows[at] >= 0 && !Number.isNaN(column.values[rows[at]]))
        means[at] += (column.values[rows[at]] - means[at]) / ++counts[at];
    }
  }
  return { values: means.map((mean, at) => (counts[at] > 0 ? mean : NaN)) };
}

function commonest(parts: readonly Part[]): Column {
  const categories = [...new Set(parts.flatMap(({ column }) => column.categories ?? []))];
  const codeOf = new Map(categories.map((label, code) => [label, code]));
  const counts = new Float64Array(categories.length);
  const values = Float64Array.from(parts[0].rows, (_, at) => {
    counts.fill(0);
    for (const { column, rows } of parts) {
      const label = column.categories?.[column.values[rows[at]]];
      if (label !== undefined) counts[codeOf.get(label) as number]++;
    }
    const code = argMax(counts);
    return counts[code] > 0 ? code : NaN;
  });
  return { values, categories };
}
