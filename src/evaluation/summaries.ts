// Metrics of scored rows: over all of them, and by series, group, step, period, origin or model.
import { LagcastError } from '../core/errors.js';
import { jsonMap } from '../core/json-map.js';
import { concat, gather, groupBy, range } from '../core/numeric.js';
import { either, listOf, number, oneOf, type Rules, recordOf, text } from '../core/options.js';
import { sortNames } from '../core/text.js';
import { periodsFrom } from '../preprocessing/cleaning/resample.js';
import { meanStep } from '../series/align.js';
import { DAY } from '../series/civil.js';
import { type FrequencyLike, frequencyRule } from '../series/frequency.js';
import { periodOf } from '../series/periods.js';
import { TimeIndex } from '../series/time-index.js';
import type { Measure, ScoredRows } from './metrics.js';
import type { ForecastRows } from './scored-rows.js';

export const BREAKDOWNS = ['series', 'group', 'step', 'period', 'origin', 'model'] as const;
export type Breakdown = (typeof BREAKDOWNS)[number];

export interface SummaryOptions {
  /** What else to summarise by. */
  readonly by?: Breakdown | readonly Breakdown[];
  /** For `group`: by series, the groups that it is in, such as `{ region: 'north' }`. */
  readonly groups?: Readonly<Record<string, Readonly<Record<string, string | number>>>>;
  /** For `period`: `D`, `W`, `M` and so on. Default: days for hours, weeks for days, and else years. */
  readonly period?: FrequencyLike;
}

export const summaryRules: Rules<SummaryOptions> = {
  by: either(oneOf(...BREAKDOWNS), listOf(oneOf(...BREAKDOWNS))),
  groups: recordOf(recordOf(either(text, number()))),
  period: frequencyRule,
};

/** The metrics of each series, group and so on. Each is there if `by` names it. */
export interface Summaries {
  readonly bySeries?: Map<string, Record<string, number>> | undefined;
  /** Under ids such as `region=north`: the errors of the group's series, pooled. */
  readonly byGroup?: Map<string, Record<string, number>>;
  readonly byStep?: Map<number, Record<string, number>>;
  /** Under the first day of each period. */
  readonly byPeriod?: Map<string, Record<string, number>>;
  /** Under the last time that the forecasts knew. */
  readonly byOrigin?: Map<string, Record<string, number>>;
  readonly byModel?: Map<string, Record<string, number>>;
}

/** Scored rows, what is measured on them, and the grid of their times. */
export interface Scoring {
  readonly rows: readonly ForecastRows[];
  readonly measures: readonly (readonly [string, Measure])[];
  readonly index: TimeIndex;
  /** The ids that are sums of the others. They are scored by series alone, so that nothing counts twice. */
  readonly sums?: ReadonlySet<string> | undefined;
}

/** A column that some forecasts lack is missing in their rows. */
export function measured(
  rows: readonly ForecastRows[],
  measures: Scoring['measures'],
): Record<string, number> {
  return scorer(rows, measures)();
}

/** The rows that count towards the whole. */
export function withoutSums({ rows, sums }: Scoring): readonly ForecastRows[] {
  const parts = rows.filter(({ id }) => !sums?.has(id));
  return parts.length > 0 ? parts : rows;
}

export function summarise(scoring: Scoring, { by = [], groups, period }: SummaryOptions): Summaries {
  const { measures, index } = scoring;
  const rows = withoutSums(scoring);
  const each = (keyed: Iterable<[string, readonly ForecastRows[]]>): Map<string, Record<string, number>> =>
    jsonMap(Array.from(keyed, ([key, own]) => [key, measured(own, measures)]));
  const byRow = <Key extends string | number>(
    column: string,
    keyOf: (value: number) => number,
    name: (key: number) => Key,
  ) => {
    const [values, actual] = [column, 'actual'].map((own) => joinedOrMissing(rows, own));
    const known = range(values.length).filter((row) => !Number.isNaN(actual[row]));
    const score = scorer(rows, measures);
    const keyed = [...groupBy(known, (row) => keyOf(values[row]))].sort(([a], [b]) => a - b);
    return jsonMap(keyed.map(([key, own]) => [name(key), score(own)] as const));
  };
  const timeName = (time: number): string => index.label(index.floorPosition(time));
  const makers: Record<Breakdown, () => Summaries> = {
    series: () => ({ bySeries: each(groupBy(scoring.rows, ({ id }) => id)) }),
    model: () => ({ byModel: each(groupBy(rows, ({ model = 'forecast' }) => model)) }),
    step: () => ({ byStep: byRow('step', Number, Number) }),
    origin: () => ({ byOrigin: byRow('origin', Number, timeName) }),
    period() {
      const first = joinedOrMissing(rows, 'time').reduce((a, b) => Math.min(a, b));
      const grid = periodsFrom(
        periodOf(period ?? usualPeriod(index)),
        TimeIndex.list(Float64Array.of(first), index.zone),
      );
      return {
        byPeriod: byRow(
          'time',
          (time) => grid.periodAt(time),
          (position) => grid.label(position),
        ),
      };
    },
    group() {
      const pairs = rows.flatMap((one) =>
        Object.entries(groups && Object.hasOwn(groups, one.id) ? groups[one.id] : {}).map(
          (pair) => [pair.join('='), one] as const,
        ),
      );
      if (pairs.length === 0)
        throw new LagcastError(
          'INVALID_OPTION',
          'No series is in a group. Give groups, or a table with several id columns.',
        );
      const members = groupBy(pairs, ([name]) => name);
      return {
        byGroup: each(
          sortNames(members.keys()).map((name) => [name, members.get(name)?.map(([, one]) => one) ?? []]),
        ),
      };
    },
  };
  return Object.assign({}, ...[by].flat().map((key) => makers[key]()));
}

/** The share by which the absolute error is below that of the forecasts in another column, over the rows that have both. */
export function gainOver(column: string): Measure {
  return (rows) => {
    const [actual, forecast, other] = ['actual', 'forecast', column].map(rows);
    let [own, others, count] = [0, 0, 0];
    for (let row = 0; row < actual.length; row++) {
      if (Number.isNaN(other[row])) continue;
      own += Math.abs(forecast[row] - actual[row]);
      others += Math.abs(other[row] - actual[row]);
      count++;
    }
    return count > 0 && own === others ? 0 : 1 - own / (others || NaN);
  };
}

function usualPeriod(index: TimeIndex): FrequencyLike {
  if (!index.zone) return 10 * (index.freq?.count ?? 1);
  return !index.freq?.isCalendar ? 'D' : meanStep(index) < 2 * DAY ? 'W' : 'Y';
}

function joinedOrMissing(rows: readonly ForecastRows[], column: string): Float64Array {
  return concat(rows.map(({ columns }) => columns[column] ?? columns.actual.map(() => NaN)));
}

/** Returns a function from positions among all the rows, by default those with an actual, to their metrics. */
function scorer(
  rows: readonly ForecastRows[],
  measures: Scoring['measures'],
): (positions?: readonly number[]) => Record<string, number> {
  const columns = new Map<string, Float64Array>();
  const whole = (name: string): Float64Array => {
    if (!columns.has(name)) columns.set(name, joinedOrMissing(rows, name));
    return columns.get(name) as Float64Array;
  };
  const actual = whole('actual');
  return (positions = range(actual.length).filter((row) => !Number.isNaN(actual[row]))) => {
    const picked: ScoredRows = (name) => gather(whole(name), positions);
    return Object.fromEntries(
      measures.map(([name, measure]) => [name, positions.length > 0 ? measure(picked) : NaN]),
    );
  };
}
