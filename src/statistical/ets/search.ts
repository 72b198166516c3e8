import { LagcastError } from '../../core/errors.js';
import { variance } from '../../core/numeric.js';
import { show } from '../../core/text.js';
import {
  constantCause,
  constantNote,
  firstKnownValue,
  knownValues,
  shortSeasonNote,
} from '../known-values.js';
import { EtsEstimator } from './estimate.js';
import { describeForm, type EtsEstimate, type EtsForm, parameterCount } from './model.js';
import { rotate } from './recursion.js';

const CODE = /^([AMZ])(Ad|[NAZ])([NAMZ])$/;

/**
 * On a short series the highest likelihood often belongs to a slope that chases the last few values, and forecasts badly.
 * So where the trend is left to the search, `beta / alpha` has an exponential prior with a mean of 1/20, which the
 * evidence of a longer series outweighs. A named trend is fitted by the likelihood alone.
 */
const SLOPE_PENALTY = 20;

/** Whether `text` names a model, as `MAdM` or `ZZN` do: the error, the trend and the season, with Z for "choose". */
export const isEtsCode = (text: unknown): boolean => typeof text === 'string' && CODE.test(text);

/** The model with the least AICc among those that `code` and the values allow. */
export function searchEts(
  values: Float64Array,
  seasonLength: number,
  code: string,
  additiveOnly: boolean,
): EtsEstimate & { notes: string[] } {
  const known = knownValues(values, 'ETS');
  const notes: string[] = [];
  let forms = formsOf(code, seasonLength);
  /** Keeps the forms that pass. It is an error that none passes. */
  const narrow = (passes: (form: EtsForm) => boolean, failure: () => LagcastError): void => {
    if (!forms.some(passes)) throw failure();
    forms = forms.filter(passes);
  };
  const cannot = (kind: LagcastError['code'], reason: string): LagcastError =>
    new LagcastError(kind, `The ETS model ${show(code)} cannot be fitted: ${reason}`);

  narrow(
    (form) => form.season === 'N' || seasonLength > 1,
    () => cannot('INVALID_OPTION', 'the season length is 1. Set seasonLength, or end the model with N or Z.'),
  );
  const least = known.reduce((a, b) => Math.min(a, b));
  narrow(
    (form) => !additiveOnly || isAdditive(form),
    () => cannot('INVALID_OPTION', 'only additive models are allowed here. Use A or Z for each M.'),
  );
  narrow(
    (form) => least > 0 || isAdditive(form),
    () =>
      cannot('INVALID_VALUE', `M needs values above zero, and the least is ${least}. Use A or Z for each M.`),
  );
  if (known.every((value) => value === least)) {
    narrow(isSimplest, () => cannot('INVALID_VALUE', `${constantCause(known)}. Use "ANN" or "ZZZ".`));
    notes.push(constantNote(known));
    return { ...constant(least), notes };
  }
  const tooShort = (needed: number): LagcastError =>
    cannot(
      'TOO_SHORT',
      `it needs ${needed} values, and there are ${known.length}. Use a simpler model, or "ZZZ".`,
    );
  const fewest = Math.min(...forms.map(valuesNeeded));
  if (known.length < fewest && code.includes('Z') && forms.some(isSimplest)) {
    forms = forms.filter(isSimplest);
    notes.push(`${known.length} values are too few to compare models, so only the level is smoothed.`);
  } else {
    const seasonal = forms.filter((form) => form.season !== 'N');
    narrow(
      (form) => known.length >= valuesNeeded(form),
      () => tooShort(fewest),
    );
    if (seasonal.length > 0 && forms.every((form) => form.season === 'N'))
      notes.push(shortSeasonNote(seasonLength, Math.min(...seasonal.map(valuesNeeded)), known.length));
  }

  const estimator = new EtsEstimator(
    values.subarray(firstKnownValue(values)),
    code[1] === 'Z' ? SLOPE_PENALTY : 0,
  );
  const negligible = 1e-16 * variance(known);
  let best: EtsEstimate | undefined;
  for (const form of forms) {
    const estimate = estimator.estimate(form);
    if (estimate && (!best || estimate.aicc < best.aicc)) best = estimate;
    // The simpler forms come first, and only rounding could put another ahead of an exact fit.
    if (best?.error === 'A' && best.sigma2 < negligible) break;
  }
  if (best) {
    const seasonal = rotate(best.initial.seasonal, -firstKnownValue(values));
    return { ...best, initial: { ...best.initial, seasonal }, notes };
  }
  if (!code.includes('Z') || !forms.some(isSimplest))
    throw cannot('INVALID_VALUE', `the search for ${describeForm(forms[0])} did not converge. Use "ZZZ".`);
  notes.push('No model converged, so the forecast is the last value.');
  return { ...constant(known[0]), notes };
}

function formsOf(code: string, seasonLength: number): EtsForm[] {
  const letters = CODE.exec(code);
  if (!letters)
    throw new LagcastError(
      'INVALID_OPTION',
      `${show(code)} is not an ETS model. Give the error (A or M), the trend (N, A or Ad) and the season (N, A or M), ` +
        'with Z for any that is to be chosen, as in "MAdM" or "ZZN".',
    );
  const options = <T extends string>(letter: string, all: readonly T[]): T[] =>
    all.filter((option) => letter === 'Z' || letter === option);
  const forms: EtsForm[] = [];
  for (const season of options(letters[3], ['N', 'A', 'M'] as const))
    for (const trend of options(letters[2], ['N', 'A', 'Ad'] as const))
      for (const error of options(letters[1], ['A', 'M'] as const)) {
        // An additive error divided by a small seasonal state has no bound, so that pair must be asked for by name.
        if (error === 'A' && season === 'M' && (letters[1] === 'Z' || letters[3] === 'Z')) continue;
        forms.push({ error, trend, season, seasonLength: season === 'N' ? 1 : seasonLength });
      }
  return forms;
}

const isAdditive = ({ error, season }: EtsForm): boolean => error === 'A' && season !== 'M';
const isSimplest = ({ error, trend, season }: EtsForm): boolean => error + trend + season === 'ANN';

/** Two seasons, and enough for the AICc to exist. */
const valuesNeeded = (form: EtsForm): number => Math.max(2 * form.seasonLength, parameterCount(form) + 3);

/** A model that repeats the latest value, so that it follows the series should that begin to move. */
function constant(level: number): EtsEstimate {
  return {
    error: 'A',
    trend: 'N',
    season: 'N',
    seasonLength: 1,
    alpha: 1,
    beta: 0,
    gamma: 0,
    phi: 1,
    sigma2: 0,
    logLikelihood: 0,
    aicc: Infinity,
    initial: { level, slope: 0, seasonal: new Float64Array(1), gap: 0, started: false },
  };
}
