// Effects in the user's terms: a forecast as its level, trend, seasons, occasions and drivers, and what each driver is worth.
import { clamp, mean, median, observed, sum, tabulate } from '../../core/numeric.js';
import type { DriverEffect, Terms } from '../../evaluation/model.js';
import type { Origin } from '../../evaluation/track.js';
import { type Driver, readDrivers } from '../../inputs/drivers.js';
import type { Effects } from './effects.js';
import type { Preparation, View } from './prepared.js';
import { addTerm } from './regression.js';
import { driverTerms } from './terms.js';

/** `origin` is one that the view has repaired, and `values` is its forecast. */
export function explainEffects(
  view: View,
  { effects: { isLog, unit }, seasons }: Preparation,
  { track, end, steps }: Origin,
  values: Float64Array,
): Terms {
  const scores = new Map<string, Float64Array>();
  const drivers = view.drivers.filter(({ levels }) => levels);
  const codes = readDrivers(view.track, drivers, 'exog', end + steps);
  for (const [{ label }, part] of view.parts) {
    const j = drivers.findIndex(({ name }) => name === label);
    for (let step = 0; step < steps; step++) {
      // Text is told by its values, so each holiday has its name.
      const level = j < 0 ? undefined : (drivers[j].levels?.[codes[j][end + step]] ?? 'other');
      if (j >= 0 && part[end + step] === 0) continue;
      const name = level === undefined ? label : `${label}=${level}`;
      if (!scores.has(name)) scores.set(name, new Float64Array(steps));
      (scores.get(name) as Float64Array)[step] += part[end + step];
    }
  }
  const totals = tabulate(steps, (step) => sum(Array.from(scores.values(), (part) => part[step])));
  const recent = observed(view.read(track, 'seasonless').series.values.subarray(0, end)).subarray(
    -Math.max(seasons[0] ?? 1, 3),
  );
  const base = values.map((value) => (recent.length > 0 ? mean(recent) : value));
  // Effects that multiply share the move from the level in proportion to their logarithms.
  const worth = totals.map((total, step) => {
    if (!isLog) return unit;
    const level = Math.exp(total) > 0.15 ? values[step] * Math.exp(-total) : base[step];
    return Math.abs(total) < 1e-9 ? level : (level * Math.expm1(total)) / total;
  });
  const parts = new Map(
    Array.from(scores, ([name, part]) => [name, part.map((score, step) => score * worth[step])]),
  );
  const trend = values.map((value, step) => value - base[step] - totals[step] * worth[step]);
  return { base, parts: new Map([['trend', trend], ...parts]), scale: 'the forecast' };
}

/** The mean size of each term's part in training, as a share of the level. */
export function effectImportances(all: readonly Effects[]): Map<string, number> {
  const means = new Map<string, number>();
  for (const { sizes } of all)
    for (const [label, size] of sizes) means.set(label, (means.get(label) ?? 0) + size / all.length);
  return means;
}

export function driverEffects(all: readonly Effects[], drivers: readonly Driver[]): DriverEffect[] {
  const shown = (value: number): number => Number(value.toPrecision(4));
  return drivers.flatMap((driver, j): DriverEffect[] => {
    const { name, levels, low, high, spread } = driver;
    const effect = (
      change: string,
      from: (centre: number) => number,
      to: (centre: number) => number,
    ): DriverEffect => {
      const shares = Float64Array.from(all, ({ isLog, unit, size, reaches, coefficients }) => {
        const scores = new Float64Array(2);
        for (const term of driverTerms(
          driver,
          reaches[j],
          isLog,
          Float64Array.of(from(reaches[j].centre), to(reaches[j].centre)),
        ))
          addTerm(scores, term, coefficients.get(term.name) ?? new Float64Array(term.size));
        return isLog ? Math.expm1(scores[1] - scores[0]) : ((scores[1] - scores[0]) * unit) / size;
      });
      return { driver: name, change, share: median(shares) };
    };
    if (levels)
      return levels.slice(1).map((level, k) =>
        effect(
          `${level || 'none'} in place of ${levels[0] || 'none'}`,
          () => 0,
          () => k + 1,
        ),
      );
    if (!(high > low)) return [];
    const usual = shown(median(Float64Array.from(all, ({ reaches }) => reaches[j].centre)));
    if (low === 0 && high === 1)
      return [
        effect(
          '1 in place of 0',
          () => 0,
          () => 1,
        ),
      ];
    if (low > 0) return [effect(`10% more than ${usual}`, Number, (centre) => 1.1 * centre)];
    const step = Number(clamp(spread, (high - low) / 10, Infinity).toPrecision(1));
    return [effect(`${step} more than ${usual}`, Number, (centre) => centre + step)];
  });
}
