// A workshop's tasks, machines and setups, from CSV or xlsx.
import { LagcastError } from '../../core/errors.js';
import { groupBy } from '../../core/numeric.js';
import { show, showList, suggest } from '../../core/text.js';
import type { Sheet } from '../../io/formats/sheet.js';
import type { Frequency } from '../../series/frequency.js';
import type { Resource, Setup, Task } from '../scheduling/problem.js';
import { type Fields, hasHeader, readRows } from './rows.js';

const TABLES = {
  tasks: {
    name: { type: 'text', also: ['id', 'task', 'name', 'operation', 'job'], isRequired: true },
    duration: { type: 'wholePeriods', also: ['hours', 'minutes', 'days'], isRequired: true },
    on: { type: 'list', also: ['machine', 'machines'] },
    uses: { type: 'list', also: ['resources', 'resource'] },
    after: { type: 'list', also: ['predecessors', 'depends on'] },
    kind: { type: 'text' },
    release: { type: 'moment', also: ['earliest start'] },
    deadline: { type: 'moment' },
    due: { type: 'moment', also: ['due date'] },
    weight: { type: 'number' },
    cost: { type: 'number' },
    pauses: { type: 'yesNo' },
    optional: { type: 'yesNo' },
    penalty: { type: 'number' },
  },
  resources: {
    name: { type: 'text', also: ['resource', 'machine'], isRequired: true },
    capacity: { type: 'number' },
    hours: { type: 'text' },
    closedDays: { type: 'dates' },
    setup: { type: 'wholePeriods' },
    price: { type: 'number' },
    total: { type: 'number' },
  },
  setups: {
    resource: { type: 'text', also: ['machine'], isRequired: true },
    from: { type: 'text' },
    to: { type: 'text' },
    duration: { type: 'wholePeriods', also: ['setup', 'hours', 'minutes'], isRequired: true },
  },
} as const satisfies Record<string, Fields>;

export type TableName = keyof typeof TABLES;
export const TABLE_NAMES = Object.keys(TABLES) as TableName[];

export interface Tables {
  tasks?: readonly Task[];
  resources?: readonly Resource[];
  setups?: readonly (Setup & { readonly resource: string })[];
}

export function isTable(name: TableName, sheet: Sheet): boolean {
  return hasHeader(sheet, TABLES[name]);
}

export function readTable(name: TableName, sheet: Sheet, freq: Frequency | undefined): Tables {
  const rows = readRows(sheet, TABLES[name], freq);
  checkSpellings(
    'kinds',
    rows.flatMap(({ kind }) => (kind ?? []) as string[]),
  );
  return { [name]: rows.map((row) => (row.uses ? { ...row, uses: amountsOf(row.uses as string[]) } : row)) };
}

/** Nothing else lists these names, so a slip would make a second machine, or a setup that is not needed. */
function checkSpellings(what: string, names: readonly string[]): void {
  const fold = (name: string): string =>
    name
      .normalize('NFKC')
      .toLowerCase()
      .replace(/\s|[.,]$/g, '');
  const alike = [...groupBy(new Set(names), fold).values()].find(({ length }) => length > 1);
  if (alike)
    throw new LagcastError(
      'INVALID_FILE',
      `The ${what} ${showList(alike)} look like one. Spell them alike, or make them differ more.`,
    );
}

/** Such as `crew: 2` and `lift`. */
function amountsOf(uses: readonly string[]): Record<string, number> {
  return Object.fromEntries(
    uses.map((use) => {
      const [, name = use, amount = 1] = /^(.*?)\s*[:=]\s*(\d*\.?\d+)$/.exec(use) ?? [];
      return [name, Number(amount)];
    }),
  );
}

/** With no table of resources, each that the tasks name takes one task at a time. A resource's own setup is for the changes that are not listed. */
export function resourcesOf({ tasks = [], resources, setups = [] }: Tables): readonly Resource[] {
  const named = tasks.flatMap(({ on, uses }) =>
    [on, uses].flatMap((list) => (Array.isArray(list) ? list : Object.keys(list ?? {}))),
  );
  const all: readonly Resource[] = resources ?? [...new Set(named)].map((name) => ({ name }));
  if (!resources) checkSpellings('resources', named);
  const names = all.map(({ name }) => name);
  const stray = setups.find(({ resource }) => !names.includes(resource));
  if (stray)
    throw new LagcastError(
      'INVALID_MODEL',
      `A setup is for ${show(stray.resource)}, which is no resource. ${suggest(stray.resource, names)}`,
    );
  return all.map((one) => {
    const own = setups
      .filter(({ resource }) => resource === one.name)
      .map(({ resource: _, ...setup }) => setup);
    const usual = typeof one.setup === 'number' ? [{ duration: one.setup }] : (one.setup ?? []);
    return own.length > 0 ? { ...one, setup: [...usual, ...own] } : one;
  });
}
