import { LagcastError } from '../core/errors.js';
import { distinct, mean, observed, range, sum, tabulate } from '../core/numeric.js';
import { callable, either, oneOf, type Rule } from '../core/options.js';
import { show } from '../core/text.js';

/** The columns that metrics read, for rows whose actual is known. */
export type ScoredRows = (column: string) => Float64Array;

export type MetricFunction = (actual: Float64Array, forecast: Float64Array) => number;

export type Measure = (rows: ScoredRows) => number;

/** One row's part of a metric that is a mean, from its error (forecast less actual). NaN leaves the row out. */
export const ROW_LOSSES: Record<'mae' | 'mse' | 'mape', (error: number, actual: number) => number> = {
  mae: (error) => Math.abs(error),
  mse: (error) => error ** 2,
  // A zero actual has no percentage error. It is left out, and never counted as a perfect score.
  mape: (error, actual) => (actual === 0 ? NaN : Math.abs(error / actual)),
};

const NUMERIC = {
  mae: meanOf(ROW_LOSSES.mae),
  mse: meanOf(ROW_LOSSES.mse),
  rmse: root(meanOf(ROW_LOSSES.mse)),
  bias: meanOf((error) => error),
  mape: meanOf(ROW_LOSSES.mape),
  smape: meanOf((error, actual) =>
    error === 0 ? 0 : (2 * Math.abs(error)) / (Math.abs(actual) + Math.abs(actual + error)),
  ),
  mase: scaled('naiveAbsolute', Math.abs),
  rmsse: root(scaled('naiveSquared', (error) => error ** 2)),
  wape: (rows: ScoredRows): number => {
    const forecast = rows('forecast');
    return shareOfActuals(
      rows,
      rows('actual').map((actual, i) => Math.abs(forecast[i] - actual)),
    );
  },
  wql: (rows: ScoredRows): number => shareOfActuals(rows, rows('quantileLoss')),
};

const LABELS = {
  accuracy: meanOf((error) => Number(error === 0)),
  balancedAccuracy: overClasses(({ hits, actual }) => hits / actual),
  f1: overClasses(({ hits, actual, forecast }) => (2 * hits) / (actual + forecast)),
  logLoss: (rows: ScoredRows): number => mean(rows('likelihood').map((p) => -Math.log(Math.max(p, 1e-15)))),
};

/** Percentage errors are fractions: 0.1 is 10%. `wql` is the weighted quantile loss, and `f1` the mean over classes. */
export type MetricName = keyof typeof NUMERIC | keyof typeof LABELS;

/** A built-in metric, or a function, which is reported under its own name. */
export type Metric = MetricName | MetricFunction;

export const METRIC_NAMES = Object.keys({ ...NUMERIC, ...LABELS }) as MetricName[];
export const metricRule: Rule = either(oneOf(...METRIC_NAMES), callable);

/** Each metric's name and the way to compute it. */
export function resolveMetrics(metrics: readonly Metric[], classifies = false): Map<string, Measure> {
  const suitable: Partial<Record<string, Measure>> = classifies ? LABELS : NUMERIC;
  const measures = new Map<string, Measure>();
  for (const metric of metrics) {
    if (typeof metric === 'function') {
      let name = metric.name || 'custom';
      for (let n = 2; measures.has(name) || metrics.includes(name as MetricName); n++)
        name = `${metric.name || 'custom'}${n}`;
      measures.set(name, (rows) => checkScore(name, metric(rows('actual'), rows('forecast'))));
      continue;
    }
    const measure = suitable[metric];
    if (!measure) {
      throw new LagcastError(
        'INVALID_OPTION',
        `The metric ${metric} does not suit ${classifies ? 'labels' : 'numbers'}. Use ${Object.keys(suitable).join(', ')}.`,
      );
    }
    measures.set(metric, measure);
  }
  return measures;
}

/** Coverage and width at each level, the pinball loss over all their bounds, and the CRPS. */
export function intervalMetrics(levels: readonly number[]): [string, Measure][] {
  if (levels.length === 0) return [];
  const perLevel = levels.flatMap((level): [string, Measure][] => {
    const over =
      (term: (actual: number, low: number, high: number) => number): Measure =>
      (rows) => {
        const [actual, low, high] = ['actual', `lo${level}`, `hi${level}`].map(rows);
        return mean(actual.map((value, i) => term(value, low[i], high[i])));
      };
    return [
      [`coverage${level}`, over((actual, low, high) => Number(low <= actual && actual <= high))],
      [`width${level}`, over((_, low, high) => high - low)],
    ];
  });
  return [...perLevel, ['pinball', (rows) => mean(rows('pinball'))], ['crps', (rows) => mean(rows('crps'))]];
}

/** The column name and the probability of each bound of a central interval of `level` percent. */
export function boundsOf(level: number): [name: string, p: number][] {
  return [
    [`lo${level}`, (100 - level) / 200],
    [`hi${level}`, (100 + level) / 200],
  ];
}

const DECILES = range(9).map((k) => (k + 1) / 10);

/** Twice the mean pinball loss over the quantiles 0.1 to 0.9: one row's part of `wql`. */
export function quantileLoss(actual: number, quantile: (p: number) => number): number {
  return 2 * mean(DECILES.map((p) => pinball(actual, quantile(p), p)));
}

/** The season that scales MASE and RMSSE, or undefined if neither is asked for. */
export function scalingSeason(metrics: readonly Metric[], seasonLength = 1): number | undefined {
  return metrics.includes('mase') || metrics.includes('rmsse') ? seasonLength : undefined;
}

export function pinball(actual: number, quantile: number, p: number): number {
  return actual >= quantile ? p * (actual - quantile) : (1 - p) * (quantile - actual);
}

/** E|X - actual| - E|X - X'|/2 over equally likely outcomes. Sorted, the second term is one weighted sum. */
export function crps(actual: number, ascending: Float64Array): number {
  const n = ascending.length;
  let total = 0;
  for (let i = 0; i < n; i++) {
    const error = ascending[i] - actual;
    total += Math.abs(error) - (error * (2 * i + 1 - n)) / n;
  }
  return total / n;
}

/** The seasonal naive's mean absolute and squared errors within a training set: the scales of MASE and RMSSE. */
export function naiveScales(
  values: Float64Array,
  seasonLength: number,
): { naiveAbsolute: number; naiveSquared: number } {
  const errors = observed(
    tabulate(Math.max(0, values.length - seasonLength), (i) => values[i + seasonLength] - values[i]),
  );
  return { naiveAbsolute: mean(errors.map(Math.abs)), naiveSquared: mean(errors.map((error) => error ** 2)) };
}

export function checkScore(name: string, score: number): number {
  if (typeof score === 'number') return score;
  throw new LagcastError('INVALID_VALUE', `The metric ${name} returned ${show(score)}. Return a number.`);
}

/** The mean of a term of each row's error (forecast less actual), leaving out rows whose term is NaN. */
function meanOf(term: (error: number, actual: number) => number): Measure {
  return (rows) => {
    const forecast = rows('forecast');
    return mean(observed(rows('actual').map((actual, i) => term(forecast[i] - actual, actual))));
  };
}

function scaled(scale: string, size: (error: number) => number): Measure {
  return (rows) => {
    const [actual, forecast, scales] = ['actual', 'forecast', scale].map(rows);
    // A series that never changes has no scale, and is left out.
    return mean(
      observed(actual.map((value, i) => (scales[i] > 0 ? size(forecast[i] - value) / scales[i] : NaN))),
    );
  };
}

function shareOfActuals(rows: ScoredRows, losses: Float64Array): number {
  return sum(losses) / (sum(rows('actual').map(Math.abs)) || NaN);
}

function root(measure: Measure): Measure {
  return (rows) => Math.sqrt(measure(rows));
}

/** The mean of a score over the classes that occur and for which it is defined. */
function overClasses(score: (counts: { hits: number; actual: number; forecast: number }) => number): Measure {
  return (rows) => {
    const [actual, forecast] = ['actual', 'forecast'].map(rows);
    const scores = [...new Set([...distinct(actual), ...distinct(forecast)])].map((label) =>
      score({
        hits: actual.filter((value, i) => value === label && forecast[i] === label).length,
        actual: actual.filter((value) => value === label).length,
        forecast: forecast.filter((value) => value === label).length,
      }),
    );
    return mean(observed(Float64Array.from(scores)));
  };
}
