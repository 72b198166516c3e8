// The checks of each field of a problem, which may come from a file.
import { LagcastError } from '../../core/errors.js';
import {
  boolean,
  checkOptions,
  either,
  instanceOf,
  integer,
  isRecord,
  listOf,
  number,
  oneOf,
  type Rules,
  record,
  recordOf,
  required,
  rule,
  text,
} from '../../core/options.js';
import { firstRepeat, show } from '../../core/text.js';
import { holidaySourceRules } from '../../features/holiday-calendar.js';
import { nameRule } from '../../optimizer/constraints/faults.js';
import { Frequency } from '../../series/frequency.js';
import { Series } from '../../series/series.js';
import { dateRule } from '../../series/time.js';
import type { Mode, Precedence, Resource, ScheduleProblem, Setup, Task, Zone } from './problem.js';

/** Keeps every sum of steps far inside what the solver counts exactly. */
const MAX_STEPS = 1e9;

const steps = (min: number) =>
  rule(
    `a whole number of steps from ${min} to 1e9 (for a fraction, use a shorter step)`,
    integer(min, MAX_STEPS).accepts,
  );
const names = listOf(nameRule);
const amount = number({ min: 0, below: 1e15 });
const money = number({ above: -1e15, below: 1e15 });
const moment = either(steps(0), dateRule);
const overTime = [
  rule('a list of numbers', listOf(money, 1).accepts),
  instanceOf(Series),
  rule(
    'a list of { time, value }',
    listOf(
      rule('', (one) => isRecord(one) && 'time' in one && 'value' in one),
      1,
    ).accepts,
  ),
];
const objective = oneOf('makespan', 'lateness', 'cost', 'skipped');

/** Of the fields that hold for a whole problem. */
export const settingRules = {
  objective: either(objective, rule('a list of those', listOf(objective, 1).accepts)),
  horizon: moment,
  start: dateRule,
  freq: either(text, instanceOf(Frequency)),
  closedDays: listOf(text),
  holidays: record,
  timeZone: text,
};
const problemRules: Rules<ScheduleProblem> = {
  tasks: required(listOf(record)),
  resources: listOf(record),
  precedences: listOf(record),
  zones: listOf(record),
  ...settingRules,
};
const modeRules: Rules<Mode> = {
  name: nameRule,
  duration: steps(0),
  uses: either(names, recordOf(amount)),
  on: either(listOf(nameRule, 1), recordOf(steps(0))),
  cost: money,
};
const taskRules: Rules<Task> = {
  ...modeRules,
  name: required(nameRule),
  modes: listOf(record, 1),
  kind: nameRule,
  pauses: boolean,
  after: names,
  release: moment,
  deadline: moment,
  due: moment,
  weight: amount,
  optional: boolean,
  penalty: amount,
};
const resourceRules: Rules<Resource> = {
  name: required(nameRule),
  capacity: either(amount, oneOf(Infinity), ...overTime),
  total: amount,
  price: either(money, ...overTime),
  hours: text,
  closedDays: listOf(text),
  setup: either(steps(0), rule('a list of { from, to, duration }', listOf(record).accepts)),
};
const setupRules: Rules<Setup> = { from: nameRule, to: nameRule, duration: required(steps(0)) };
const precedenceRules: Rules<Precedence> = {
  before: required(nameRule),
  after: required(nameRule),
  lag: steps(-MAX_STEPS),
  maxLag: steps(-MAX_STEPS),
  from: oneOf('start', 'end'),
};
const zoneRules: Rules<Zone> = { name: required(nameRule), tasks: required(names), blockedBy: names };

export function checkProblem(problem: ScheduleProblem): void {
  const {
    tasks,
    resources = [],
    precedences = [],
    zones = [],
    holidays = {},
  } = checkOptions('The problem', problem, problemRules);
  const owner = (kind: string, { name }: { name?: string }, position: number): string =>
    `${kind} ${typeof name === 'string' ? show(name) : position + 1}`;
  tasks.forEach((task, t) => {
    checkOptions(owner('Task', task, t), task, taskRules);
    for (const [m, mode] of (task.modes ?? []).entries())
      checkOptions(`${owner('Task', task, t)}, ${owner('mode', mode, m)}`, mode, modeRules);
  });
  checkOptions('The problem: holidays', holidays, holidaySourceRules);
  resources.forEach((one, r) => {
    const { setup } = checkOptions(owner('Resource', one, r), one, resourceRules);
    for (const [k, entry] of typeof setup === 'object' ? setup.entries() : [])
      checkOptions(`${owner('Resource', one, r)}, setup ${k + 1}`, entry, setupRules);
  });
  for (const [z, one] of zones.entries()) checkOptions(owner('Zone', one, z), one, zoneRules);
  for (const [p, one] of precedences.entries()) checkOptions(`Precedence ${p + 1}`, one, precedenceRules);
  checkDistinct(
    'tasks',
    tasks.map(({ name }) => name),
  );
  checkDistinct(
    'resources and zones',
    [...resources, ...zones].map(({ name }) => name),
  );
}

export function checkDistinct(among: string, all: readonly string[]): void {
  const repeat = firstRepeat(all);
  if (repeat === undefined) return;
  throw new LagcastError(
    'INVALID_MODEL',
    `The name ${show(repeat)} is used twice among the ${among}. Change one.`,
  );
}
