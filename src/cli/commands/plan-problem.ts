// The problem file of `lagcast plan`, and the spreadsheets and series that it names.
import { dirname, resolve } from 'node:path';
import { LagcastError, withContext } from '../../core/errors.js';
import { LIMITS } from '../../core/limits.js';
import { check, checkOptions, integer, isRecord, required, text } from '../../core/options.js';
import { show, showList } from '../../core/text.js';
import { warn } from '../../core/warnings.js';
import { readFrame } from '../../io/files/read.js';
import { readJsonObject } from '../../io/formats/json-object.js';
import { inventory } from '../../planning/planners/inventory.js';
import { checkPlanner, type PlanProblem } from '../../planning/planners/problem.js';
import { reorderRules } from '../../planning/planners/reorder.js';
import { readItems, readShifts } from '../../planning/sheets/read.js';
import type { Frequency } from '../../series/frequency.js';
import type { Series } from '../../series/series.js';

type Json = Record<string, unknown>;

export interface ProblemFile {
  readonly horizon: number | undefined;
  /** The files that it names. */
  readonly inputs: readonly string[];
  readonly hasItems: boolean;
  /** The series of the data that are prices. */
  readonly priceNames: readonly string[];
  /** The problem with those files read. `ids` are the series of demand. */
  load(data: { ids: readonly string[]; freq?: Frequency; timeZone?: string }): Promise<PlanProblem>;
}

export async function readProblemFile(path: string): Promise<ProblemFile> {
  const { horizon, items, ...json } = await readJsonObject(path);
  withContext(path, () => {
    checkPlanner(json.planner);
    if (horizon !== undefined) check('horizon', horizon, integer(1, LIMITS.horizon));
    if (items === undefined) return;
    check('items', items, { ...text, expected: 'the name of a CSV or xlsx file' });
    if (json.planner !== 'reorder' && json.planner !== 'inventory')
      throw new LagcastError(
        'INVALID_OPTION',
        `items is for stock, and the planner is ${show(json.planner)}. Leave it out.`,
      );
  });
  const beside = (name: unknown): string => resolve(dirname(path), name as string);
  const grid = isRecord(json.grid) ? json.grid : {};
  const isFiled = (value: unknown): value is Json => isRecord(value) && typeof value.file === 'string';
  const filed = [...Object.values(json), ...Object.values(grid)].filter(isFiled).map(({ file }) => file);
  return {
    horizon: horizon as number | undefined,
    inputs: [items, json.shifts, ...filed].filter((name) => typeof name === 'string').map(beside),
    hasItems: items !== undefined,
    priceNames: [...new Set([grid.buy, grid.sell].filter((name) => typeof name === 'string'))],
    async load({ ids, freq, timeZone }) {
      const withSeries = async (options: Json): Promise<Json> => {
        const entries = Object.entries(options).map(async ([name, value]) => [
          name,
          isFiled(value) ? await readColumn(name, { ...value, file: beside(value.file) }, timeZone) : value,
        ]);
        return Object.fromEntries(await Promise.all(entries));
      };
      const problem = await withSeries({
        ...json,
        ...(isRecord(json.grid) && { grid: await withSeries(grid) }),
      });
      if (typeof json.shifts === 'string') problem.shifts = await readShifts(beside(json.shifts), { freq });
      if (items !== undefined)
        Object.assign(problem, itemOptions(await readItems(beside(items), { freq }), json, ids));
      return problem as unknown as PlanProblem;
    },
  };
}

async function readColumn(owner: string, given: Json, timeZone: string | undefined): Promise<Series> {
  const { file, column } = checkOptions(owner, given as { file: string; column?: string }, {
    file: required(text),
    column: text,
  });
  const frame = await readFrame(file, { timeZone });
  if (column !== undefined || frame.columns.length === 1)
    return withContext(file, () => frame.series(column ?? frame.columns[0]));
  throw new LagcastError(
    'INVALID_OPTION',
    `${owner}: its file has the columns ${showList(frame.columns)}. Choose one with "column".`,
  );
}

/** The columns that the planner takes, for the items that have demand. What the problem gives stands in for an empty cell. */
function itemOptions(columns: Json, json: Json, ids: readonly string[]): Json {
  const rules = json.planner === 'reorder' ? reorderRules : inventory.rules;
  const { minOrderValue: _, ...own } = columns as Record<string, Json>;
  const [known, listed] = [new Set(ids), new Set(Object.values(own).flatMap(Object.keys))];
  const [idle, unlisted] = [[...listed].filter((id) => !known.has(id)), ids.filter((id) => !listed.has(id))];
  if (unlisted.length > 0)
    throw new LagcastError(
      'MISSING_VALUE',
      `The items have no values for ${showList(unlisted, 5)}${idle.length > 0 ? `, and there is no demand for ${showList(idle, 5)}` : ''}. Add a row for each series, or leave it out of the data.`,
    );
  if (idle.length > 0)
    warn('SERIES_SKIPPED', `The item(s) ${showList(idle, 5)} have no demand in the data, and get no plan.`);
  // What is on order is no mere description, so a planner that cannot take it must not go on without it.
  if ('onOrder' in columns && !('onOrder' in rules))
    throw new LagcastError(
      'INVALID_OPTION',
      'An inventory plan needs to know when orders come. In place of onOrder, give arriving, such as "0; 40".',
    );
  const unused = Object.keys(columns).filter((name) => !(name in rules));
  if (unused.length > 0)
    warn('INPUT_IGNORED', `The ${json.planner} planner makes no use of the items' ${showList(unused)}.`);
  const valueFor = (name: string, id: string): unknown => {
    const usual = json[name];
    if (Object.hasOwn(own[name], id)) return own[name][id];
    // An item has one target or the other.
    const rival =
      json.planner === 'reorder' ? { serviceLevel: 'fillRate', fillRate: 'serviceLevel' }[name] : undefined;
    if (rival && Object.hasOwn(own[rival] ?? {}, id)) return undefined;
    return isRecord(usual) ? (Object.hasOwn(usual, id) ? usual[id] : undefined) : usual;
  };
  for (const name of ['serviceLevel', 'fillRate'])
    if (json.planner === 'reorder' && name in json) own[name] ??= {};
  const merged = Object.keys(own).map((name) => {
    const entries = ids.map((id) => [id, valueFor(name, id)]).filter(([, value]) => value !== undefined);
    return [name, Object.fromEntries(entries)] as const;
  });
  return Object.fromEntries(
    Object.entries({ ...columns, ...Object.fromEntries(merged) }).filter(([name]) => name in rules),
  );
}
