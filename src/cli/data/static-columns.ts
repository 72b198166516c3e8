// `--static`: columns that describe a series, and do not change along it.
import { LagcastError } from '../../core/errors.js';
import { findName, show } from '../../core/text.js';
import type { StaticValues } from '../../evaluation/track.js';
import type { Frame } from '../../series/frame.js';
import type { CommonFlags } from '../flags/common.js';
import { loadTargets, type Target } from './input.js';

export interface ModelTarget extends Target {
  readonly statics?: StaticValues | undefined;
}

/** `loadTargets`, with the static features of each. An id column may be one. */
export async function loadWithStatics(
  file: string,
  flags: CommonFlags,
  preferred?: string,
): Promise<ModelTarget[]> {
  const { static: names = [], exog = [], idColumn = [] } = flags;
  if (names.length === 0) return loadTargets(file, flags, preferred);
  const both = names.find((name) => findName(name, exog));
  if (both !== undefined)
    throw new LagcastError(
      'INVALID_OPTION',
      `${show(both)} is named by both --static and --exog. Choose one.`,
    );
  const columns = names.filter((name) => !findName(name, idColumn));
  const targets = await loadTargets(file, { ...flags, exog: [...exog, ...columns] }, preferred);
  // Series that shared a table go on sharing one.
  const rest = new Map(
    targets.map(({ exog: table }) => [
      table,
      exog.length > 0 ? table?.select(table.columns.filter((name) => !findName(name, columns))) : undefined,
    ]),
  );
  return targets.map((target) => {
    const { series, groups = {}, exog: table } = target;
    const entries = names.flatMap((name) => {
      const id = findName(name, Object.keys(groups));
      const value = id === undefined ? table && onlyValue(table, name, series.name) : groups[id];
      return value === undefined ? [] : [[name, value]];
    });
    return { ...target, exog: rest.get(table), statics: Object.fromEntries(entries) };
  });
}

function onlyValue(table: Frame, name: string, id: string): string | number | undefined {
  const { values, categories } = table.series(findName(name, table.columns) ?? name);
  const cells = [...new Set(values)]
    .filter((value) => !Number.isNaN(value))
    .map((value) => categories?.[value] ?? value);
  if (cells.length <= 1) return cells[0];
  throw new LagcastError(
    'INVALID_VALUE',
    `Series ${show(id)} has both ${show(cells[0])} and ${show(cells[1])} in the --static column ${show(name)}. Use --exog for a column that changes.`,
  );
}
