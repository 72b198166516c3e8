// The competition sets in ../shared/data/competitions, and the scores of ../shared/reference/competitions.json.
import { readFileSync } from 'node:fs';

const shared = (path) => readFileSync(new URL(`../../shared/${path}`, import.meta.url), 'utf8');

export const SETS = {
  'm3-yearly': { freq: 'YS', season: 1, horizon: 6 },
  'm3-quarterly': { freq: 'QS', season: 4, horizon: 8 },
  'm3-monthly': { freq: 'MS', season: 12, horizon: 18 },
  'tourism-quarterly': { freq: 'QS', season: 4, horizon: 8 },
  'tourism-monthly': { freq: 'MS', season: 12, horizon: 24 },
  'car-parts': { freq: 'MS', season: 12, horizon: 12 },
};

export const published = (name) => JSON.parse(shared('reference/competitions.json')).sets[name];

/** Each series as `{ id, start, train, test }`. `back: 1` drops the last horizon, which leaves a set to develop on. */
export function readSet(name, { back = 0 } = {}) {
  const { horizon } = SETS[name];
  return shared(`data/competitions/${name}.csv`)
    .trim()
    .split('\n')
    .slice(1)
    .map((line) => {
      const [id, start, text] = line.trim().split(',');
      const values = Float64Array.from(text.split(' '), Number);
      const end = values.length - back * horizon;
      return { id, start, train: values.slice(0, end - horizon), test: values.slice(end - horizon, end) };
    });
}

const known = (values) => Array.from(values).filter((value) => !Number.isNaN(value));
const total = (values) => values.reduce((a, b) => a + b, 0);
const mean = (values) => total(values) / values.length;

/** `forecasts[i]` is the forecast of `series[i]`. */
export function mase(series, forecasts, season) {
  const errors = series.flatMap(({ train, test }, i) => {
    const scale = mean(known(train.subarray(season).map((value, t) => Math.abs(value - train[t]))));
    return scale > 0 ? known(test.map((actual, step) => Math.abs(actual - forecasts[i][step]) / scale)) : [];
  });
  return mean(errors);
}

export const DECILES = [0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9];

/** `quantiles[i][k]` is the forecast of `series[i]` at `DECILES[k]`. */
export function wql(series, quantiles) {
  const losses = series.flatMap(({ test }, i) =>
    known(
      test.map((actual, step) =>
        mean(
          DECILES.map(
            (p, k) => 2 * (actual - quantiles[i][k][step]) * (p - (actual < quantiles[i][k][step])),
          ),
        ),
      ),
    ),
  );
  return total(losses) / total(series.flatMap(({ test }) => known(test).map(Math.abs)));
}

export const geometricMean = (values) => Math.exp(mean(values.map(Math.log)));
