import { splitRows } from '../../core/numeric.js';
import { warningLimit } from '../../core/warnings.js';
import type { Coherence, Forecast } from '../../evaluation/model.js';
import type { Trained } from '../../evaluation/scoring.js';
import { mapGroups, type Origin } from '../../evaluation/track.js';

/**
 * Paths for a model whose series add up: those of the model beneath, made to add up one future at a time. `basePaths`
 * gives, for each origin, all its paths end to end.
 */
export function coherentPaths<Result>(
  { model, fit }: Trained,
  origins: readonly Origin[],
  basePaths: (origins: readonly Origin[], forecasts: readonly Forecast[]) => Float64Array[],
  use: (paths: Float64Array[], position: number) => Result,
): Result[] {
  const coherence = model.coherence as Coherence<unknown>;
  const positions = new Map(origins.map((origin, i) => [origin, i]));
  return mapGroups(
    origins,
    ({ track, end }) => track.series.index.timeAt(end),
    (group) => {
      const bases = group.filter(({ track }) => coherence.isBase(track));
      const forecasts = warningLimit(0)(() => coherence.base.forecast(coherence.baseFit(fit), bases));
      const addUp = coherence.reconciler(fit, group, forecasts);
      const inputs = basePaths(bases, forecasts);
      // Each future is read before it is written, so the results can take the place of the inputs.
      const reused = new Map(bases.map((origin, k) => [origin, inputs[k]]));
      const tables = group.map((origin) => reused.get(origin) ?? new Float64Array(inputs[0].length));
      const [{ steps }] = group;
      for (let from = 0; from < inputs[0].length; from += steps) {
        const future = addUp(inputs.map((table) => table.subarray(from, from + steps)));
        for (const [k, values] of future.entries()) tables[k].set(values, from);
      }
      return group.map((origin, k) => use(splitRows(tables[k], steps), positions.get(origin) as number));
    },
  );
}
