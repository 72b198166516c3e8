import { check } from '../core/options.js';
import { Frequency, type FrequencyLike, frequencyRule } from './frequency.js';

const BY_FIRST_DAY: Partial<Record<string, string>> = {
  day: 'D',
  week: 'W',
  m: 'MS',
  month: 'MS',
  q: 'QS',
  quarter: 'QS',
  y: 'YS',
  year: 'YS',
};

/** The frequency of periods to add up or score by. Here `M`, `Q` and `Y` are labelled by their first day. */
export function periodOf(period: FrequencyLike): Frequency {
  check('The period', period, frequencyRule);
  return Frequency.from(BY_FIRST_DAY[String(period).toLowerCase()] ?? period);
}
