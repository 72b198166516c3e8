// The default model on twenty tasks of fev-bench, fitted anew for every window: node bench/fev.js [pattern] [--pooled]
import { parseArgs } from 'node:util';
import { defaultForecaster, ForecasterPooled, Frame, onWarning, Panel, Series } from '../dist/index.js';
import { DECILES, geometricMean } from './competitions.js';
import { meansOf, readItems, scoreWindow, TASKS, windowOf } from './fev-tasks.js';

const { values: flags, positionals } = parseArgs({
  allowPositionals: true,
  options: { pooled: { type: 'boolean' } },
});
const row = (...cells) => console.log(`| ${cells.join(' | ')} |`);
onWarning(() => undefined);

/** The model is given all that the task has, as it is: gaps, text, past covariates and static columns. */
function forecast(task, series) {
  const { horizon, freq } = task;
  const byId = (names, make) =>
    names.length > 0 ? Object.fromEntries(series.map((one) => [one.id, make(one)])) : undefined;
  const pick = (names, { item }, take) =>
    Object.fromEntries(names.map((name) => [name, take(item.columns[name])]));
  const tables = (names, ahead) =>
    byId(names, (one) =>
      Frame.from(
        pick(names, one, (column) => column.slice(0, one.known + ahead)),
        { start: one.item.times[0], freq },
      ),
    );
  const panel = Panel.from(
    byId(task.targets, ({ item, target, known }) =>
      Series.from(item.columns[target].slice(0, known), { start: item.times[0], freq }),
    ),
  );
  const exog = tables(task.known, horizon);
  const staticFeatures = byId(task.static, (one) => pick(task.static, one, ([value]) => value));
  const model = flags.pooled ? new ForecasterPooled({ steps: horizon }) : defaultForecaster({ horizon });
  const frames = model
    .fit(panel, { exog, pastExog: tables(task.past, 0), staticFeatures })
    .predictQuantiles(horizon, { exog, quantiles: DECILES });
  return (id) => DECILES.map((p) => frames.get(id).series(`q${p}`).values);
}

row('Task', 'lagcast', 'Chronos-2', 'Ratio', '80% covers', 'CPU seconds a window');
row(...Array(6).fill('---'));
const results = [];
for (const [name, task] of Object.entries(TASKS).filter(([name]) =>
  new RegExp(positionals[0] ?? '').test(name),
)) {
  const items = readItems(task);
  const before = process.cpuUsage();
  const { loss, covers } = meansOf(
    Array.from({ length: task.windows }, (_, window) => {
      const series = windowOf(task, items, window);
      return scoreWindow(task, series, forecast(task, series));
    }),
  );
  const { user, system } = process.cpuUsage(before);
  const [ours, theirs] = [loss, task.published['Chronos-2'].SQL].map(
    (own) => own / task.published['Seasonal Naive'].SQL,
  );
  const isDriven = task.known.length > 0;
  results.push({ ours, theirs, isDriven });
  const figures = [ours, theirs, ours / theirs].map((figure) => figure.toFixed(3));
  row(
    name + (isDriven ? ' †' : ''),
    ...figures,
    `${(100 * covers).toFixed(0)}%`,
    ((user + system) / 1e6 / task.windows).toFixed(1),
  );
}
for (const [name, some] of [
  ['Geometric mean', results],
  ['… of those with †', results.filter(({ isDriven }) => isDriven)],
]) {
  const [ours, theirs] = ['ours', 'theirs'].map((key) => geometricMean(some.map((result) => result[key])));
  if (some.length > 0) row(name, ...[ours, theirs, ours / theirs].map((figure) => figure.toFixed(3)), '', '');
}
