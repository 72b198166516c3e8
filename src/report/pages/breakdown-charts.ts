// Errors by step and by period, for one line or several.

import { resolveMetrics } from '../../evaluation/metrics.js';
import { type Scoring, summarise } from '../../evaluation/summaries.js';
import type { Mark, Plot } from '../charts/blocks.js';
import { hue } from '../charts/palette.js';
import { overTime, toValues } from '../charts/values.js';

/** A line of the mean absolute error of the forecasts in one column of some scored rows. */
export interface ErrorLine extends Partial<Pick<Mark, 'type' | 'color'>> {
  readonly name: string;
  readonly scoring: Scoring;
  readonly column?: string;
}

/** None for a single step or origin, which would only repeat the overall error. */
export function errorPlots(lines: readonly ErrorLine[]): Plot[] {
  const [[, mae]] = resolveMetrics(['mae']);
  const { index } = lines[0].scoring;
  const summaries = lines.map(({ scoring, column = 'forecast' }) =>
    summarise(
      { ...scoring, measures: [['mae', (rows) => mae((name) => rows(name === 'forecast' ? column : name))]] },
      { by: ['step', 'origin'] },
    ),
  );
  const marks = <Key>(
    keys: readonly Key[],
    of: (k: number) => ReadonlyMap<Key, Record<string, number>> | undefined,
  ): Mark[] =>
    lines.map(({ name, type = 'line', color }, k) => ({
      ...{ name, type, color: color ?? hue(k) },
      y: toValues(keys.map((key) => of(k)?.get(key)?.mae ?? NaN)),
    }));
  const steps = [...(summaries[0].byStep?.keys() ?? [])];
  const origins = [...(summaries[0].byOrigin?.keys() ?? [])];
  const common = {
    kind: 'plot',
    half: steps.length > 1 && origins.length > 1,
    yAxis: { includes: 0 },
  } as const;
  const plots: Plot[] = [
    {
      ...{
        ...common,
        id: 'horizon',
        title: 'Error by step',
        note: 'The mean absolute error, so many steps ahead.',
      },
      ...{
        x: steps,
        xAxis: { label: 'Step', unit: 'whole' },
        marks: marks(steps, (k) => summaries[k].byStep),
      },
    },
    {
      ...{
        ...common,
        id: 'origins',
        title: 'Error by origin',
        note: 'The mean absolute error of the forecasts from each time.',
      },
      ...overTime(
        index,
        origins.map((origin) => index.resolve(index.zone ? origin : Number(origin))),
      ),
      marks: marks(origins, (k) => summaries[k].byOrigin),
    },
  ];
  return plots.filter(({ x }) => x.length > 1);
}
