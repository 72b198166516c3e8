// The terms of a series' regression: level, drift, seasons, drivers and occasions.
import { clamp, mean, modulo, observed, range, tabulate } from '../../core/numeric.js';
import { RecentCache } from '../../core/recent-cache.js';
import { ordinalOf, type Track } from '../../evaluation/track.js';
import type { HolidayCalendar } from '../../features/holiday-calendar.js';
import { type Driver, readDrivers } from '../../inputs/drivers.js';
import { type Periods, periodsOf } from '../../inputs/periods.js';
import { labelOf, nameOf, type Occasion, occasionsIn, type Placed } from './occasions.js';
import type { Slot, Term } from './regression.js';

export interface EffectTerm extends Term {
  /** A measure is a driver with many values, such as a price or a temperature. */
  readonly role: 'level' | 'drift' | 'season' | 'year' | 'driver' | 'measure' | 'occasion';
  /** What an explanation calls it. Several terms may share a label. */
  readonly label: string;
}

/** What is the same for all series. */
export interface EffectInputs {
  readonly drivers: readonly Driver[];
  readonly holidays: HolidayCalendar | undefined;
}

/** Where a driver lay in one series' history. Its effect is measured from `centre`. */
export interface Reach {
  readonly centre: number;
  readonly low: number;
  readonly high: number;
  /** How often it crossed its mean. */
  readonly swings: number;
  /** Whether it took enough values for a curve. */
  readonly hasCurve: boolean;
}

/** Which terms one series has. */
export interface Form {
  readonly isLog: boolean;
  readonly seasons: readonly number[];
  readonly hasYear: boolean;
  /** For each driver. */
  readonly reaches: readonly Reach[];
  readonly occasions: readonly Occasion[];
}

/** The most columns for the level, a season, the year and a driver's curve. The work grows with the cube of their sum. */
const KNOTS = { level: 30, season: 48, longSeason: 84, year: 24, curve: 8 };
/** A priori, 1% more of a positive driver moves the target by about so many percent at most. It tames one that has hardly varied. */
const ELASTICITY = 5;
/**
 * Any two series that wander seem related (Granger and Newbold 1974). So a driver that has swung `n` times must earn
 * `1 + SLOW / n` times the usual evidence, and gets a curve only from so many swings.
 */
const [SLOW, LEAST_SWINGS] = [20, 10];
/** A gap in a driver takes its last value for so many rows, and then its usual one. */
const CARRIED = 7;

// The series of a panel mostly share their times, and so the columns that follow from those.
const shapes = new RecentCache(24);

export function reachesOf(track: Track, drivers: readonly Driver[]): Reach[] {
  return readDrivers(track, drivers, 'exog', track.series.length).map((values, j) => {
    const known = observed(values);
    let swings = 0;
    for (let i = 1, middle = mean(known); i < known.length; i++)
      if (known[i] > middle !== known[i - 1] > middle) swings++;
    known.sort();
    let changes = 0;
    for (let i = 1; i < known.length; i++) if (known[i] !== known[i - 1]) changes++;
    const { low, high, isRelative } = drivers[j];
    const centre = known.length > 0 ? known[known.length >> 1] : low;
    // What other series have met is no surprise to this one.
    const own = known.length > 0 ? [known[0], known[known.length - 1]] : [low, high];
    const [least, most] = isRelative ? own : [Math.min(low, own[0]), Math.max(high, own[1])];
    return { centre, low: least, high: most, swings, hasCurve: known.length >= 40 && changes > 3 };
  });
}

/** A level that wanders between knots, and a steady drift from end to end. They serve the fit alone. */
export function levelTerms(length: number, seasons: readonly number[]): EffectTerm[] {
  const size = clamp(
    Math.round(length / Math.max(Math.min(1.5 * (seasons[0] ?? 1), length / 8), 4)) + 1,
    2,
    KNOTS.level,
  );
  const along = (from: number, to: number): Float64Array =>
    tabulate(length, (t) => from + ((to - from) * t) / Math.max(length - 1, 1));
  return shapes.get(`level ${size} ${length}`, () => [
    {
      name: 'level',
      label: 'level',
      role: 'level',
      size,
      order: 1,
      isFree: true,
      slots: hats(along(0, size - 1), size, false),
    },
    single('drift', 'trend', 'drift', along(-0.5, 0.5)),
  ]);
}

/** The terms that can be carried into the future, at the first `length` times of a track. */
export function effectTerms(track: Track, form: Form, inputs: EffectInputs, length: number): EffectTerm[] {
  const periods = periodsOf(track.series.index.span(0, length));
  const placed = periods && form.occasions.length > 0 ? occasionsIn(periods, inputs.holidays) : undefined;
  const first = ordinalOf(track, 0);
  const seasons = form.seasons.map((season, k): EffectTerm => {
    const size = season <= 53 ? season : Math.min(season, k === 0 ? KNOTS.season : KNOTS.longSeason);
    const [name, phase] = [`season_${season}`, modulo(first, season)];
    const slots = shapes.get([name, size, phase, length].join(), () =>
      hats(
        tabulate(length, (t) => (((phase + t) % season) * size) / season),
        size,
        true,
      ).slice(0, size === season ? 1 : 2),
    );
    return { name, label: name, role: 'season', size, slots, order: season > 12 ? 1 : 0, isRing: true };
  });
  const year = ({ key, yearShares }: Periods): EffectTerm => ({
    ...{ name: 'season_year', label: 'season_year', role: 'year', size: KNOTS.year, order: 1, isRing: true },
    slots: shapes.get(key, () =>
      hats(
        yearShares.map((share) => share * KNOTS.year),
        KNOTS.year,
        true,
      ),
    ),
  });
  return [
    ...seasons,
    ...(form.hasYear && periods ? [year(periods)] : []),
    ...readDrivers(track, inputs.drivers, 'exog', length).flatMap((values, j) =>
      driverTerms(inputs.drivers[j], form.reaches[j], form.isLog, values),
    ),
    ...form.occasions.map((occasion) => occasionTerm(occasion, placed?.get(nameOf(occasion)), length)),
  ];
}

export function occasionTerm(occasion: Occasion, placed: Placed | undefined, length: number): EffectTerm {
  const values = new Float64Array(length);
  for (const [k, row] of placed?.rows.entries() ?? []) values[row] = placed?.values[k] as number;
  // Counted days are measured from their usual number.
  const usual = occasion.anchor === 'working days' ? 5 / 7 : occasion.anchor === 'Saturdays' ? 1 / 7 : 0;
  return single(
    `occasion ${nameOf(occasion)}`,
    labelOf(occasion),
    'occasion',
    usual ? values.map((value) => value - usual) : values,
  );
}

/** A line, in the logarithm where effects multiply and the driver is positive, and a curve about it. */
export function driverTerms(
  driver: Driver,
  reach: Reach,
  isLog: boolean,
  values: Float64Array,
): EffectTerm[] {
  const { name, levels } = driver;
  if (levels) return textTerms(name, levels, values);
  const takesLog = isLog && driver.low > 0 && reach.low > 0;
  const onScale = (value: number): number => (takesLog ? Math.log(Math.max(value, Number.MIN_VALUE)) : value);
  const [low, high, centre] = [reach.low, reach.high, reach.centre].map(onScale);
  const span = high - low;
  if (!(span > 0)) return [];
  const spread = (takesLog ? driver.logSpread : driver.spread) || span;
  const size = KNOTS.curve;
  const [x, knots] = [new Float64Array(values.length), new Float64Array(values.length)];
  for (let t = 0, last = centre, age = 0; t < values.length; t++) {
    age = Number.isNaN(values[t]) ? age + 1 : 0;
    if (age > (reach.hasCurve ? CARRIED : 0)) last = centre;
    else if (age === 0 && values[t] !== values[t - 1]) {
      const value = onScale(values[t]);
      const within = clamp(value, low, high);
      // Beyond the history the effect goes on at first, and levels off within as far again.
      last = value === within ? value : within + span * Math.tanh((value - within) / span);
    }
    x[t] = (last - centre) / spread;
    knots[t] = clamp(((last - low) / span) * (size - 1), -1.5, size + 0.5);
  }
  const role = reach.hasCurve ? 'measure' : 'driver';
  const price = 1 + SLOW / (reach.swings + 1);
  const mostVariance =
    reach.low > 0
      ? Math.min((ELASTICITY * (takesLog ? spread : spread / reach.centre)) ** 2, 100)
      : undefined;
  const line = { ...single(`driver ${name}`, name, role, x), mostVariance, price };
  if (!reach.hasCurve || reach.swings < LEAST_SWINGS) return [line];
  const slots = hats(knots, size, false);
  return [line, { name: `curve ${name}`, label: name, role, size, order: 2, slots, price }];
}

/** What the rarer values have in common, and how each differs from that. */
function textTerms(name: string, levels: readonly string[], codes: Float64Array): EffectTerm[] {
  if (levels.length < 2) return [];
  const isRare = codes.map((code) => Number(code !== 0 && !Number.isNaN(code)));
  const slot = {
    columns: Int32Array.from(codes, (code) => Math.max(code - 1, 0) || 0),
    values: codes.map((code) => Number(code > 0)),
  };
  const each: EffectTerm = {
    name: `levels ${name}`,
    label: name,
    role: 'driver',
    size: levels.length - 1,
    order: 0,
    slots: [slot],
  };
  return [single(`driver ${name}`, name, 'driver', isRare), ...(levels.length > 2 ? [each] : [])];
}

function single(name: string, label: string, role: EffectTerm['role'], values: Float64Array): EffectTerm {
  return { name, label, role, size: 1, order: 0, slots: [{ values }] };
}

/** Straight lines between knots at 0, 1, 2 and so on. Outside them, the outermost line goes on. */
function hats(places: Float64Array, size: number, isRing: boolean): Slot[] {
  const { length } = places;
  const [left, right] = range(2).map(() => ({
    columns: new Int32Array(length),
    values: new Float64Array(length),
  }));
  for (let t = 0; t < length; t++) {
    const knot = isRing ? Math.floor(places[t]) : clamp(Math.floor(places[t]), 0, size - 2);
    left.columns[t] = knot;
    right.columns[t] = (knot + 1) % size;
    right.values[t] = places[t] - knot;
    left.values[t] = 1 - right.values[t];
  }
  return [left, right];
}
