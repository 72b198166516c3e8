// Only here to open models that release 7572133 stored. Its default model kept an ensemble and that ensemble's fit.
import './events.js';
import { type Model, traitsOf } from '../../evaluation/model.js';
import type { ForecasterEnsemble } from '../ensemble/ensemble.js';
import { type ChosenFit, choosing } from '../wrappers/choosing.js';

type EarlierFit = ChosenFit<{ readonly ensemble: ForecasterEnsemble; readonly relativeError: number }>;

/** `model`, which also forecasts from such a fit. A refit for its intervals keeps to the ensemble. */
export function readingEarlierFits(model: Model): Model {
  const never = (): never => {
    throw new Error('An earlier fit has made its choice.');
  };
  const earlier: Model<EarlierFit> = {
    ...choosing<EarlierFit['choice']>(traitsOf(model), never, ({ ensemble }) => ensemble.setup.model),
    findings: ({ choice }) => ({ notes: choice.ensemble.notes, relativeError: choice.relativeError }),
  };
  const of = (fit: unknown): Model => ((fit as EarlierFit | undefined)?.choice?.ensemble ? earlier : model);
  return {
    ...model,
    learn: (tracks, like) => of(like).learn(tracks, like),
    forecast: (fit, origins) => of(fit).forecast(fit, origins),
    fitted: (fit, tracks) => of(fit).fitted(fit, tracks),
    explain: (fit, origins) => of(fit).explain?.(fit, origins),
    trusted: (fit, track) => of(fit).trusted?.(fit, track) ?? track.series.values,
    importances: (fit) => of(fit).importances?.(fit) ?? new Map(),
    featureNames: (fit) => of(fit).featureNames?.(fit) ?? [],
    describe: (fit, id) => of(fit).describe?.(fit, id) ?? 'a model',
    findings: (fit, id) => of(fit).findings?.(fit, id),
  };
}
