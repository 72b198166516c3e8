import { isRecord } from '../../core/options.js';
import { sliceOf } from '../../optimizer/analysis.js';
import { gridOf } from '../../optimizer/designs.js';
import type { SurrogateModel } from '../../optimizer/model.js';
import type { Study } from '../../optimizer/study.js';
import { Differences } from '../../preprocessing/differences.js';
import type { Surface, Variable } from '../charts/blocks.js';
import { formatNumber } from '../charts/format.js';

const MOST_VARIABLES = 20;
/** Points of the surrogate, over all pairs of variables. */
const POINTS = 30_000;

/** The surrogate over each pair of the variables in `ranking`, the most important first. */
export function surfaceBlock(
  study: Study,
  model: SurrogateModel,
  ranking: readonly string[],
  sign: number,
): Surface {
  const names = ranking.slice(0, MOST_VARIABLES);
  const pairs = names.flatMap((_, j) => names.slice(0, j).map((_, i) => [i, j]));
  const resolution = Math.min(Math.floor(Math.sqrt(POINTS / pairs.length)), 61);
  const rounded = (grid: readonly number[][], factor = 1): number[][] =>
    grid.map((row) => row.map((value) => Number((factor * value).toPrecision(6))));
  const grids = pairs.map(([i, j]) => {
    const { mean, std } = sliceOf(study, [names[i], names[j]], resolution, model);
    return [`${i},${j}`, { mean: rounded(mean, sign), std: rounded(std) }] as const;
  });
  const best = study.best();
  const cut = names.length < ranking.length ? ` The ${names.length} most important can be chosen.` : '';
  return {
    kind: 'surface',
    title: 'The surrogate',
    note: `Other variables are held at the best trial’s values. Dots are trials, and the ring is the best. Shades change at deciles.${cut}`,
    variables: names.map((name) => variableOf(study, name, resolution)),
    grids: Object.fromEntries(grids),
    best: study.finished.findIndex(({ id }) => id === best.id),
  };
}

/** A value of a variable, which may be a list or an object such as a transform. */
export function describeValue(value: unknown, digits = 3): string {
  if (typeof value === 'number') return formatNumber(value, digits);
  if (Array.isArray(value)) return describeList(value) || 'none';
  if (value instanceof Differences) return `Differences(${describeList(value.periods)})`;
  if (value === undefined) return 'default';
  if (typeof value === 'function') return value.name;
  if (typeof value !== 'object' || value === null) return String(value);
  const { options = isRecord(value) ? value : {} } = value as { options?: object };
  const settings = Array.isArray(options)
    ? describeValue(options)
    : Object.entries(options)
        .map(([name, setting]) => `${name}: ${describeValue(setting)}`)
        .join(', ');
  return isRecord(value) ? settings : `${value.constructor.name}${settings && `(${settings})`}`;
}

/** Runs of whole numbers are joined, as in `1–24, 168`. */
function describeList(items: readonly unknown[]): string {
  const follows = (i: number): boolean =>
    Number.isInteger(items[i]) && items[i - 1] === (items[i] as number) - 1;
  return items
    .map((item, i) =>
      follows(i) && follows(i + 1) ? '' : `${follows(i) ? '–' : i > 0 ? ', ' : ''}${describeValue(item)}`,
    )
    .join('');
}

function variableOf({ axes, finished }: Study, name: string, resolution: number): Variable {
  const j = axes.findIndex((axis) => axis.name === name);
  const lines = (gridOf([axes[j]], resolution, Infinity) ?? []).flat();
  const place = (coordinate: number): number => {
    const above = lines.findIndex((line) => line >= coordinate);
    if (above <= 0) return above === 0 ? 0 : lines.length - 1;
    return above - (lines[above] - coordinate) / (lines[above] - lines[above - 1]);
  };
  return {
    name,
    isChoice: axes[j].isChoice || lines.length === 1,
    labels: lines.map((line) => describeValue(axes[j].decode(line))),
    trials: finished.map(({ point }) => Number(place(point[j]).toFixed(2))),
  };
}
