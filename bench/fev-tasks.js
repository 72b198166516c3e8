// Twenty tasks of fev-bench, from ../shared/data/fev, and their scaled quantile loss as the fev library defines it.
import { readFileSync } from 'node:fs';
import { gunzipSync } from 'node:zlib';
import { DECILES } from './competitions.js';
import { sharedFile } from './data.js';

export const TASKS = JSON.parse(readFileSync(sharedFile('fev/tasks.json'), 'utf8'));

const mean = (values) => values.reduce((a, b) => a + b, 0) / values.length;

/** A task's items, each with its `times` and its columns by name. A gap is null. */
export function readItems({ file }) {
  const items = new Map();
  const textual = new Set();
  for (const name of [file].flat()) {
    const [header, ...lines] = gunzipSync(readFileSync(sharedFile(`fev/${name}`)))
      .toString()
      .trimEnd()
      .split('\n');
    const names = header.split(',').slice(2);
    for (const line of lines) {
      const [id, time, ...cells] = line.split(',');
      if (!items.has(id))
        items.set(id, { id, times: [], columns: Object.fromEntries(names.map((own) => [own, []])) });
      const { times, columns } = items.get(id);
      times.push(time);
      for (const [j, cell] of cells.entries()) {
        columns[names[j]].push(cell);
        if (Number.isNaN(Number(cell))) textual.add(names[j]);
      }
    }
  }
  for (const { columns } of items.values())
    for (const [name, cells] of Object.entries(columns))
      columns[name] = cells.map((cell) => (cell === '' ? null : textual.has(name) ? cell : Number(cell)));
  return [...items.values()];
}

/** The series of one window, each with the number of its values that are known. */
export function windowOf({ targets, horizon, windows, step, cutoffs }, items, window) {
  return items.flatMap((item) => {
    const { times } = item;
    const known = cutoffs
      ? times.filter((time) => time <= cutoffs[window]).length
      : times.length - horizon - step * (windows - 1 - window);
    const isWhole = known > 0 && known + horizon <= times.length;
    return isWhole ? targets.map((target) => ({ id: `${item.id} ${target}`, item, target, known })) : [];
  });
}

/** The loss, and how often the 80% band holds. Steps are pooled for each target, and the targets count alike. */
export function scoreWindow({ targets, horizon, seasonality }, series, quantilesOf) {
  const byTarget = targets.flatMap((name) => {
    const cells = series.flatMap(({ id, item, target, known }) => {
      const values = item.columns[target];
      const changes = values
        .slice(seasonality, known)
        .flatMap((value, t) => (value === null || values[t] === null ? [] : Math.abs(value - values[t])));
      const scale = mean(changes);
      if (target !== name || !(scale > 0)) return [];
      const quantiles = quantilesOf(id);
      return values.slice(known, known + horizon).flatMap((actual, step) => {
        if (actual === null) return [];
        const misses = quantiles.map((column) => actual - column[step]);
        const losses = misses.map((miss, k) => miss * (miss < 0 ? DECILES[k] - 1 : DECILES[k]));
        return { loss: (2 * mean(losses)) / scale, covers: Number(misses[0] >= 0 && misses[8] <= 0) };
      });
    });
    return cells.length > 0 ? meansOf(cells) : [];
  });
  return meansOf(byTarget);
}

export const meansOf = (rows) => ({
  loss: mean(rows.map(({ loss }) => loss)),
  covers: mean(rows.map(({ covers }) => covers)),
});
