import { LagcastError } from '../../core/errors.js';
import { argMax } from '../../core/numeric.js';
import { check, either, instanceOf, number, recordOf, text } from '../../core/options.js';
import { show, showList } from '../../core/text.js';
import { cellOf } from '../../series/column.js';
import { Frame } from '../../series/frame.js';
import { Series } from '../../series/series.js';
import type { Scenario } from './spec.js';

const BANDS = ['low', 'middle', 'high'] as const;
type Band = (typeof BANDS)[number];

/**
 * Scenarios for the steps of a forecast, from a source for each context variable. A Series gives one value a step. A
 * Frame from `predictQuantiles` or `predictInterval` gives three, and makes a low, a middle and a high scenario of
 * each step. A number or a string is the same throughout. The shortest source sets the steps, and the others are
 * joined to it on time.
 */
export function forecastScenarios(
  context: Readonly<Record<string, Series | Frame | number | string>>,
): Scenario[] {
  const source = either(instanceOf(Series), instanceOf(Frame), number(), text);
  check('The argument of forecastScenarios', context, recordOf(source));
  const timed = Object.values(context).filter((one) => typeof one === 'object');
  if (timed.length === 0)
    throw new LagcastError('INVALID_OPTION', 'forecastScenarios got no forecast. Give a Series or a Frame.');
  const { index } = timed.reduce((a, b) => (b.length < a.length ? b : a));
  const times = Array.from(index.toArray());
  const labels = index.zone ? index.toStrings() : times.map(String);
  const valuesOf = (name: string, band: Band): (number | string)[] => {
    const given = context[name];
    if (typeof given !== 'object') return times.map(() => given);
    const series = given instanceof Frame ? bandOf(name, given, band) : given;
    const rows = new Map(Array.from(series.index.toArray(), (time, row) => [time, row]));
    return times.map((time, step) => {
      const row = rows.get(time);
      const value = row === undefined ? null : cellOf(series, row);
      if (value !== null) return value;
      throw new LagcastError(
        'MISSING_VALUE',
        `${show(name)} has no value at ${labels[step]}. Cover every step.`,
      );
    });
  };
  const bands = timed.some((one) => one instanceof Frame) ? BANDS : (['middle'] as const);
  const columns = bands.map((band) =>
    Object.keys(context).map((name) => [name, valuesOf(name, band)] as const),
  );
  return labels.flatMap((label, step) =>
    bands.map((band, b) => ({
      name: bands.length > 1 ? `${label} ${band}` : label,
      context: Object.fromEntries(columns[b].map(([name, values]) => [name, values[step]])),
    })),
  );
}

/** The column of the lowest quantile, of that nearest the median, or of the highest. */
function bandOf(name: string, frame: Frame, band: Band): Series {
  const columns = frame.columns.filter((column) => !Number.isNaN(probabilityOf(column)));
  if (columns.length < 3)
    throw new LagcastError(
      'INVALID_OPTION',
      `${show(name)} has the columns ${showList(frame.columns)}. Give three or more quantiles from predictQuantiles, an interval from predictInterval, or one Series.`,
    );
  const merit = (p: number): number => ({ low: -p, middle: -Math.abs(p - 0.5), high: p })[band];
  return frame.series(columns[argMax(columns.map(probabilityOf).map(merit))]);
}

/** The quantile that a forecast's column stands for, or NaN. */
function probabilityOf(column: string): number {
  if (column === 'forecast') return 0.5;
  const [, kind, digits] = /^(q|lo|hi)(\d[\d.e-]*)$/.exec(column) ?? [];
  return kind === 'q' ? Number(digits) : 0.5 + (Number(digits) / 200) * (kind === 'lo' ? -1 : 1);
}
