// A series as its models see it: without its drivers, its occasions and its one-off events.
import { mean, sum, tabulate } from '../../core/numeric.js';
import { calendarSeasons, isSparse, seasonsOf } from '../../evaluation/seasons.js';
import {
  firstKnown,
  type Origin,
  sliceTrack,
  type Track,
  weightsOf,
  withValues,
} from '../../evaluation/track.js';
import { frameOf } from '../../features/covariate.js';
import type { Driver } from '../../inputs/drivers.js';
import { rowsInYear } from '../../inputs/periods.js';
import { type Detector, fitDetector } from '../repair/detector.js';
import { type Break, breakFinder, without } from '../repair/find-breaks.js';
import { outagesOf } from '../repair/outages.js';
import { repairedOrigins } from '../repair/with-repairs.js';
import { type Effects, type EffectsFit, fitEffects, type PanelPrior } from './effects.js';
import { addTerm } from './regression.js';
import { driverTerms, type EffectInputs, type EffectTerm, effectTerms } from './terms.js';

export interface Preparation {
  /** The first and the last time that it was learnt from. */
  readonly start: number;
  readonly end: number;
  readonly seasons: readonly number[];
  readonly effects: Effects;
  readonly detector: Detector | undefined;
  /** At positions from `start`. */
  readonly breaks: readonly Break[];
}

export interface PreparationSettings extends EffectInputs {
  readonly seasons: readonly number[] | undefined;
  readonly repair: boolean;
}

/** What a model is given. Those from `patterned` on are repaired, and each of them lacks more than the one before. */
export type Reading =
  'raw' | 'unrepaired' | 'patterned' | 'measured' | 'adjusted' | 'yearless' | 'seasonless';

const TAKEN_OUT: Record<Reading, readonly EffectTerm['role'][]> = {
  raw: [],
  unrepaired: ['driver', 'measure', 'occasion'],
  patterned: [],
  measured: ['driver', 'occasion'],
  adjusted: ['driver', 'measure', 'occasion'],
  yearless: ['driver', 'measure', 'occasion', 'year'],
  seasonless: ['driver', 'measure', 'occasion', 'year', 'season'],
};

/** Where effects leave less than this share, as when a shop is shut, a value says nothing of the rest. */
const LEAST_FACTOR = 0.15;
/** The history that is read: so many years, and within these counts of values. Older ones add cost and little else. */
const [YEARS, LEAST_READ, MOST_READ] = [3.2, 2400, 30_000];

export function prepare(
  whole: Track,
  settings: PreparationSettings,
  prior?: PanelPrior,
): { preparation: Preparation; fit: EffectsFit } {
  const read = Math.min(Math.max(YEARS * (rowsInYear(whole.series.index) ?? 0), LEAST_READ), MOST_READ);
  const track = sliceTrack(
    whole,
    Math.max(firstKnown(whole), whole.series.length - Math.ceil(read)),
    whole.series.length,
  );
  const { index, length } = track.series;
  // A young series has the seasons of its siblings, to borrow their shape.
  const borrowed = (index.freq?.seasons ?? []).filter((season) =>
    prior?.terms.some((all) => all.get(`season_${season}`)?.means),
  );
  const fitWith = (seasons: readonly number[], own = track, like?: Effects): EffectsFit =>
    fitEffects(
      own,
      {
        ...settings,
        prior,
        weights: weightsOf(track),
        seasons: seasons.length > 0 ? seasons : borrowed.slice(0, 2),
      },
      like,
    );
  const adjustedBy = ({ effects }: EffectsFit): Track =>
    new View(track, { effects }, settings, length).adjusted;
  const assumed =
    settings.seasons?.filter((season) => length >= 2 * season) ?? calendarSeasons(index, length).slice(0, 2);
  let fit = fitWith(assumed);
  // Drivers come out before anything is detected, or a promotion every ten days would pass for a season.
  let adjusted = adjustedBy(fit);
  const seasons = settings.seasons ? assumed : seasonsOf(adjusted);
  if (seasons.join() !== assumed.join()) {
    fit = fitWith(seasons);
    adjusted = adjustedBy(fit);
  }
  const found = settings.repair
    ? fitDetector(without(adjusted, outagesOf(adjusted, length)), seasons)
    : undefined;
  const doubtsLast = length < 2 * (index.freq?.seasons[0] ?? 0);
  const cycles = index.zone && !index.freq?.isCalendar ? index.freq?.seasons : [];
  const detector = found && {
    ...found,
    doubtsLast,
    cycles,
    seesOutages: !isSparse(adjusted.series.values, seasons),
  };
  const breaks = detector ? breakFinder(adjusted, detector)(length) : [];
  const episodes = breaks.filter(({ kind }) => kind !== 'shift' && kind !== 'dip');
  if (episodes.length > 0) fit = fitWith(seasons, without(track, episodes), fit.effects);
  const [start, end] = [index.timeAt(0), index.timeAt(length - 1)];
  return { fit, preparation: { start, end, seasons, effects: fit.effects, detector, breaks } };
}

/** One track under a preparation, over its first `length` times. */
export class View {
  readonly track: Track;
  /** Each term with its part at each time, on the scale of the effects. */
  readonly parts: readonly (readonly [EffectTerm, Float64Array])[];
  readonly drivers: readonly Driver[];
  readonly #preparation: Pick<Preparation, 'effects'> & Partial<Preparation>;
  readonly #length: number;
  readonly #patterns = new Map<Reading, Float64Array>();
  readonly #readings = new Map<Track, Map<Reading, Track>>();
  #adjusted: Track | undefined;

  constructor(
    track: Track,
    preparation: Pick<Preparation, 'effects'> & Partial<Preparation>,
    inputs: EffectInputs,
    length: number,
  ) {
    const { effects } = preparation;
    this.track = track;
    this.drivers = inputs.drivers;
    this.#preparation = preparation;
    this.#length = Math.max(length, track.series.length);
    this.parts = effectTerms(track, effects, inputs, this.#length).flatMap((term) => {
      const coefficients = effects.coefficients.get(term.name);
      if (!coefficients) return [];
      const part = new Float64Array(this.#length).fill(-usualOf(term, coefficients, effects, inputs));
      return [[term, addTerm(part, term, coefficients)] as const];
    });
  }

  /** The track without its drivers and occasions, and not repaired. */
  get adjusted(): Track {
    this.#adjusted ??= this.#less(this.track, 'adjusted', 'raw');
    return this.#adjusted;
  }

  /** What a reading lacks at each time: a factor where effects multiply, and else an amount. */
  patternOf(reading: Reading): Float64Array {
    const known = this.#patterns.get(reading);
    if (known) return known;
    const { isLog, unit } = this.#preparation.effects;
    const total = new Float64Array(this.#length);
    for (const [{ role }, part] of this.parts)
      if (TAKEN_OUT[reading].includes(role)) for (let t = 0; t < total.length; t++) total[t] += part[t];
    const pattern = total.map((score) => (isLog ? Math.exp(score) : score * unit));
    this.#patterns.set(reading, pattern);
    return pattern;
  }

  /** Origins of this track with their history adjusted and repaired, to be passed to `read`. */
  repaired(origins: readonly Origin[]): Origin[] {
    const { detector, end } = this.#preparation;
    const track = this.adjusted;
    const own = origins.map((origin) => ({ ...origin, track, limits: undefined }));
    return detector && own.length > 0 ? repairedOrigins(own, detector, end) : own;
  }

  read(repaired: Track, reading: Reading): Track {
    if (reading === 'raw') return this.track;
    if (reading === 'unrepaired') return this.adjusted;
    if (reading === 'adjusted') return repaired;
    const made = this.#readings.get(repaired) ?? new Map<Reading, Track>();
    const track = made.get(reading) ?? this.#derive(repaired, reading);
    this.#readings.set(repaired, made.set(reading, track));
    return track;
  }

  #derive(repaired: Track, reading: Reading): Track {
    const bare = { id: repaired.id, series: repaired.series, exog: undefined, statics: undefined };
    if (reading === 'yearless' || reading === 'seasonless') return this.#less(bare, reading, 'adjusted');
    const { isLog } = this.#preparation.effects;
    const [taken, wanted] = [this.patternOf('adjusted'), this.patternOf(reading)];
    const unrepaired = this.#less(this.track, reading, 'raw').series.values;
    const values = repaired.series.values.map((value, t) => {
      if (!isLog) return value + taken[t] - wanted[t];
      return Math.min(taken[t], wanted[t]) < LEAST_FACTOR ? unrepaired[t] : (value * taken[t]) / wanted[t];
    });
    if (reading === 'measured') return withValues(repaired, values);
    const exog = frameOf(bare.series.index.span(0, this.#length), [
      ['pattern', this.patternOf('seasonless')],
    ]);
    return { ...withValues(bare, values), exog };
  }

  /** From one reading to another. */
  #less(track: Track, reading: Reading, given: Reading): Track {
    const roles = TAKEN_OUT[reading].filter((role) => !TAKEN_OUT[given].includes(role));
    if (!this.parts.some(([{ role }]) => roles.includes(role))) return track;
    const [more, less] = [this.patternOf(reading), this.patternOf(given)];
    const { values } = track.series;
    return withValues(
      track,
      this.#preparation.effects.isLog
        ? tabulate(values.length, (t) => (more[t] < LEAST_FACTOR ? NaN : (values[t] * less[t]) / more[t]))
        : tabulate(values.length, (t) => values[t] + less[t] - more[t]),
    );
  }
}

/** What a term's part is measured from: a season's mean, or the effect of a driver at its usual value. */
function usualOf(
  term: EffectTerm,
  coefficients: Float64Array,
  { isLog, reaches }: Effects,
  { drivers }: EffectInputs,
): number {
  if (term.role === 'season' || term.role === 'year')
    return isLog ? Math.log(mean(coefficients.map(Math.exp))) : mean(coefficients);
  if (term.order < 2) return 0;
  const j = drivers.findIndex(({ name }) => name === term.label);
  const [, curve] = driverTerms(drivers[j], reaches[j], isLog, Float64Array.of(reaches[j].centre));
  return sum(addTerm(new Float64Array(1), curve, coefficients));
}
