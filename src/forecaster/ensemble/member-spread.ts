// The distribution of a combination, from those of its members.
import { normalCdf } from '../../core/normal.js';
import { gather, mean, observed, range, sum } from '../../core/numeric.js';
import type { Forecast } from '../../evaluation/model.js';
import type { Origin } from '../../evaluation/track.js';

/** The least share of the weight that must have a distribution. */
const LEAST_SHARE = 0.3;
/** A model's own interval takes its parameters for true. Their error adds about so much variance for each step ahead over the values seen. */
const PARAMETER_ERROR = 2;
/** A quantity that is always positive can rise further than it can fall. 1 would be as a lognormal one does. */
const SKEW = 0.5;

/**
 * `values`, with the weighted mean of the members' departures from their own forecasts around it. That is widened for the
 * error of their parameters, and for their disagreement.
 */
export function withMemberSpread(
  origin: Origin,
  values: Float64Array,
  members: readonly Forecast[],
  weights: Float64Array,
): Forecast {
  const own = range(members.length).filter((k) => members[k].quantile && members[k].simulate);
  const shares = gather(weights, own);
  if (sum(shares) < LEAST_SHARE * sum(weights)) return { values };
  const departure = (step: number, outcomeOf: (member: Forecast, j: number) => number): number =>
    mean(
      own.map((k, j) => outcomeOf(members[k], j) - members[k].values[step]),
      shares,
    );
  const history = observed(origin.track.series.values.subarray(0, origin.end));
  const isPositive = history.every((value) => value > 0);
  const shapes = Array.from(values, (value, step) => {
    const deviation = departure(step, ({ quantile }) => quantile?.(step, ONE_DEVIATION) as number);
    const disagreement = mean(
      members.map((member) => Math.min(((member.values[step] - value) / deviation) ** 2 || 0, 4)),
      weights,
    );
    const widening = Math.sqrt(
      1 + Math.min((PARAMETER_ERROR * (step + 1)) / history.length, 3) + disagreement,
    );
    // The bend stays mild where the forecast is near 0 beside its spread.
    return { widening, bend: isPositive ? SKEW / Math.max(value, 3 * widening * deviation) : 0 };
  });
  const around = (step: number, move: number): number => {
    const { widening, bend } = shapes[step];
    return (
      values[step] +
      (bend > 0 && bend < Infinity ? Math.expm1(bend * widening * move) / bend : widening * move)
    );
  };
  return {
    values,
    quantile: (step, p) =>
      around(
        step,
        departure(step, ({ quantile }) => quantile?.(step, p) as number),
      ),
    simulate(shocks) {
      const paths = own.map((k) => members[k].simulate?.(shocks) as Float64Array);
      return values.map((_, step) =>
        around(
          step,
          departure(step, (_, j) => paths[j][step]),
        ),
      );
    },
  };
}

const ONE_DEVIATION = normalCdf(1);
