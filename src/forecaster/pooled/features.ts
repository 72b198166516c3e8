// The features of a row, which is a series, an origin and a step. Values are departures from the recent level over the
// recent spread, so series of any size share one model and a trend does no harm.
import type { Track } from '../../evaluation/track.js';
import { type Driver, readDrivers } from '../../inputs/drivers.js';
import { periodsOf } from '../../inputs/periods.js';
import { DAY, timeOfDay, weekday } from '../../series/civil.js';
import { type Means, medianBack, runningMeans, smoothed, valueAt } from './history.js';
import type { Layout, PastDriver } from './layout.js';

export interface Row {
  /** The values that are known, the step after them from 0, and the position that is forecast. */
  readonly end: number;
  readonly step: number;
  readonly at: number;
  readonly level: number;
  readonly scale: number;
  /** The mean change over a season, up to the origin. Errors count in this unit, as in MASE. */
  readonly unit: number;
}

export interface Feature {
  /** What it tells of, in the user's terms. Several features share a name. */
  readonly name: string;
  /** Trees read all, and the ridge only the linear ones. */
  readonly kind: 'linear' | 'number' | 'category';
  read(row: Row): number;
}

export interface Reader {
  readonly features: readonly Feature[];
  rowAt(end: number, step: number): Row;
}

type Add = (name: string, kind: Feature['kind'], ...reads: Feature['read'][]) => void;

/** The features of a track, for forecasts of its first `length` times. They are the same list for every track. */
export function readerOf(track: Track, layout: Layout, length: number): Reader {
  const { window, seasons } = layout;
  const y = track.series.values;
  const mean = runningMeans(y);
  const away = runningMeans(y.map((value, t) => Math.abs(value - mean(t - window, t))));
  const [season = 1] = seasons;
  const change = runningMeans(y.map((value, t) => Math.abs(value - valueAt(y, t - season))));
  const features: Feature[] = [];
  const add: Add = (name, kind, ...reads) => {
    for (const read of reads) features.push({ name, kind, read });
  };
  addLevels(add, y, mean, layout);
  add(
    'spread',
    'number',
    ({ scale, unit }) => scale / unit,
    ({ end, scale }) => change(end - window, end) / scale,
    ({ end, scale }) => change(end - Math.ceil(window / 6), end) / scale,
    ({ level, scale }) => Math.abs(level) / scale,
  );
  for (const period of seasons) addSeason(add, y, mean, period);
  if (layout.year) addYear(add, y, mean, layout.year, window);
  addCalendar(add, track, layout, length);
  for (const [j, values] of readDrivers(track, layout.known, 'exog', length + 1).entries())
    addKnown(add, layout.known[j], values, layout);
  for (const [j, values] of readDrivers(track, layout.past, 'pastExog', y.length).entries())
    addPast(add, layout.past[j], values, layout);
  addStatics(add, track, layout);
  return {
    features,
    rowAt(end, step) {
      let level = NaN;
      for (let back = window; Number.isNaN(level) && back < 2 * (end + window); back *= 2)
        level = mean(end - back, end);
      const usual = away(0, end) || 0.05 * Math.abs(level) || 1;
      const scale = 0.7 * (away(end - 2 * window, end) || 0) + 0.3 * usual;
      return { end, step, at: end + step, level, scale, unit: change(0, end) || usual };
    },
  };
}

const scaled = (value: number, { level, scale }: Row): number => (value - level) / scale;

/** The latest known position that lies whole periods before the one that is forecast. */
const sameAs = ({ at, step }: Row, period: number): number => at - (Math.floor(step / period) + 1) * period;

function addLevels(add: Add, y: Float64Array, mean: Means, { window, year }: Layout): void {
  const spans = new Set([4, Math.ceil(window / 4), 2 * window, 6 * window, year ?? 24 * window, Infinity]);
  add(
    'trend',
    'linear',
    ...[1, 2, 3].map((lag) => (row: Row) => scaled(valueAt(y, row.end - lag), row)),
    ...Array.from(spans, (span) => (row: Row) => scaled(mean(row.end - span, row.end), row)),
    (row) => scaled(medianBack(y, row.end - 1, Math.ceil(window / 14), Math.min(window, 14)), row),
  );
  add('trend', 'number', ({ step }) => step);
}

function addSeason(add: Add, y: Float64Array, mean: Means, period: number): void {
  const shape = y.map((value, t) => value - mean(t + 1 - period, t + 1));
  const [quick, slow, lasting] = [
    smoothed(y, period, 0.3),
    smoothed(shape, period, 0.15),
    smoothed(shape, period, 0.03),
  ];
  const surprises = y.map((value, t) => value - valueAt(quick, t - period));
  const surprise = runningMeans(surprises);
  const sizes = smoothed(surprises.map(Math.abs), period, 0.1);
  add(
    `season_${period}`,
    'linear',
    (row) => scaled(valueAt(y, sameAs(row, period)), row),
    (row) => scaled(valueAt(y, sameAs(row, period) - period), row),
    (row) => scaled(valueAt(quick, sameAs(row, period)), row),
    (row) => scaled(medianBack(y, sameAs(row, period), period, 7), row),
    (row) => valueAt(slow, sameAs(row, period)) / row.scale,
    (row) => valueAt(lasting, sameAs(row, period)) / row.scale,
  );
  add(`season_${period}`, 'number', (row) => valueAt(sizes, sameAs(row, period)) / row.scale);
  add(
    'trend',
    'linear',
    (row) => scaled(mean(row.end - period, row.end), row),
    ({ end, scale }) => valueAt(surprises, end - 1) / scale,
    ({ end, scale }) => surprise(end - Math.ceil(period / 4), end) / scale,
    ({ end, scale }) => valueAt(slow, end - 1) / scale,
  );
}

function addYear(add: Add, y: Float64Array, mean: Means, year: number, window: number): void {
  const week = Math.round(year / 52);
  /** How the values about the time that is forecast lay to the level at the origin, over the last `years`. */
  const then = (years: number, reach: number, span: number) => (row: Row) => {
    let [total, count] = [0, 0];
    for (let at = sameAs(row, year), k = 0; k < years && at >= 0; k++, at -= year) {
      const origin = at - row.step;
      const around = reach > 0 ? mean(at - reach, Math.min(row.end, at + reach + 1)) : y[at];
      const move = around - mean(origin - span, origin);
      if (Number.isNaN(move)) continue;
      total += move;
      count++;
    }
    return total / count / row.scale;
  };
  add(
    'season_year',
    'linear',
    then(1, 0, window),
    then(1, week, window),
    then(4, 0, window),
    then(6, 2 * week, window),
    (row) => scaled(valueAt(y, sameAs(row, year)), row),
    (row) => scaled(medianBack(y, sameAs(row, year), year, 3), row),
    (row) =>
      scaled(mean(sameAs(row, year) - 2 * week, Math.min(row.end, sameAs(row, year) + 2 * week + 1)), row),
  );
}

function addCalendar(add: Add, track: Track, { year, seasons }: Layout, length: number): void {
  const periods = periodsOf(track.series.index.span(0, length));
  if (!periods) return;
  const { walls, step, yearShares, monthDays } = periods;
  const [short = 1, long = short] = seasons;
  if (step < DAY) add(`season_${short}`, 'number', ({ at }) => timeOfDay(walls[at]) / DAY);
  if (!periods.spansDays) add(`season_${long}`, 'number', ({ at }) => weekday(walls[at]));
  if (year) add('season_year', 'number', ({ at }) => yearShares[at]);
  if (year && step >= DAY) add('day of the month', 'number', ({ at }) => monthDays[at]);
  if (step > 15 * DAY && long > 1) add(`season_${long}`, 'number', ({ at }) => yearShares[at]);
}

/** In standard deviations. Text is whether it has another value than its commonest. */
function standardized(
  { levels, isRelative, spread, logSpread, low, high }: Driver,
  values: Float64Array,
): Float64Array {
  if (levels) return values.map((code) => (Number.isNaN(code) ? NaN : 3 * Number(code !== 0)));
  // Beyond the history a line is not to be trusted.
  const held = values.map((value) => Math.min(Math.max(value, low), high));
  return isRelative && logSpread > 0
    ? held.map((value) => Math.log(value) / logSpread)
    : held.map((value) => (value - low) / (spread || high - low));
}

function addKnown(add: Add, driver: Driver, values: Float64Array, layout: Layout): void {
  const { window, seasons, known } = layout;
  const [short = 1, long = short] = seasons;
  const x = standardized(driver, values);
  const mean = runningMeans(x);
  const usual = smoothed(x, long, 0.3);
  const { name } = driver;
  add(
    name,
    'linear',
    ({ at, end }) => x[at] - mean(end - window, end),
    (row) => x[row.at] - valueAt(x, sameAs(row, short)),
  );
  add(name, 'number', ({ at }) => x[at]);
  if (driver.levels) add(name, 'category', ({ at }) => values[at] + 1);
  if (known.length > 8) return;
  add(
    name,
    'linear',
    (row) => x[row.at] - valueAt(usual, sameAs(row, long)),
    ({ end }) => mean(end - short, end) - mean(end - window, end),
    ({ at }) => valueAt(x, at - 1) - x[at],
    // People act ahead of what they know is coming. The last step goes without, as exog may end there.
    ({ at, step }) => (step + 1 < layout.steps ? x[at + 1] - x[at] : NaN),
    ({ at }) => mean(at - Math.max(short, 3), at) - x[at],
  );
  add(name, 'number', ({ end }) => mean(end - window, end));
}

function addPast(
  add: Add,
  driver: PastDriver,
  values: Float64Array,
  { window, seasons, past }: Layout,
): void {
  const x = standardized(driver, values);
  const mean = runningMeans(x);
  const [season = 1] = seasons;
  const recent = (span: number) => (row: Row) =>
    mean(row.end - span, row.end) - mean(row.end - window, row.end);
  add(driver.name, 'linear', recent(1), recent(4 * window));
  for (const lead of driver.leads) {
    // Its value for the time that is forecast, or else its latest, beside those for the recent level and the last value.
    const ahead = ({ at, end }: Row): number => valueAt(x, Math.min(at - lead, end - 1));
    add(
      driver.name,
      'linear',
      (row) => ((ahead(row) - mean(row.end - lead - window, row.end - lead)) * row.unit) / row.scale,
      (row) => ((ahead(row) - valueAt(x, row.end - 1 - lead)) * row.unit) / row.scale,
    );
  }
  if (past.length > 8) return;
  add(
    driver.name,
    'linear',
    recent(2),
    recent(4),
    (row) => valueAt(x, sameAs(row, Math.max(season, 3))) - mean(row.end - window, row.end),
  );
}

function addStatics(add: Add, { id, statics }: Track, layout: Layout): void {
  for (const { name, levels } of layout.statics) {
    const given = statics?.[name];
    const value = levels ? levels.indexOf(String(given)) + 1 : Number(given);
    add(name, levels ? 'category' : 'number', () => value);
  }
  const place = layout.ids.indexOf(id) + 1;
  if (layout.ids.length > 0) add('series', 'category', () => place);
}
