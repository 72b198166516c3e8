import { checkOptions } from '../core/options.js';
import { register } from '../core/state.js';
import type { Track } from '../evaluation/track.js';
import type { ForecasterEnsemble } from '../forecaster/ensemble/ensemble.js';
import { Forecaster } from '../forecaster/forecaster.js';
import type { Setup } from '../forecaster/setup.js';
import { type ChosenFit, choosing } from '../forecaster/wrappers/choosing.js';
import type { Panel } from '../series/panel.js';
import type { Series } from '../series/series.js';
import { defaultCandidates } from './candidates.js';
import { notesOn, relativeError, warnOfWeaknesses } from './findings.js';
import {
  planSelection,
  type SelectionOptions,
  selectionRules,
  testCandidate,
  toEnsemble,
  weighCandidates,
} from './selection.js';

export type DefaultOptions = SelectionOptions;

/** An unfitted forecaster for a Series or a Panel, which chooses and combines models when it is fitted. */
export function defaultForecaster<Data extends Series | Panel = Series | Panel>(
  options: DefaultOptions = {},
): DefaultForecaster<Data> {
  return new DefaultForecaster(options);
}

interface Choice {
  readonly ensemble: ForecasterEnsemble;
  readonly relativeError: number;
}

export class DefaultForecaster<Data extends Series | Panel = Series | Panel> extends Forecaster<
  Data,
  DefaultOptions
> {
  constructor(options: DefaultOptions = {}) {
    super(options, configure);
  }

  /** What the fit tried and chose, line by line. */
  get notes(): readonly string[] {
    return this.#choice.ensemble.notes;
  }

  /** The error on held-out values over the seasonal naive's, so below 1 is better. NaN if the data was too short to tell. */
  get relativeError(): number {
    return this.#choice.relativeError;
  }

  get #choice(): Choice {
    return (this.fitted.fit as ChosenFit<Choice>).choice;
  }
}

register('DefaultForecaster', DefaultForecaster);

function configure(given: DefaultOptions): Setup<DefaultOptions> {
  const options = checkOptions('defaultForecaster', given, selectionRules);
  const traits = { minLength: 1, minHistory: 1, usesExog: true, cleans: true };
  const model = choosing(
    traits,
    (tracks) => choose(tracks, options),
    ({ ensemble }) => ensemble.setup.model,
  );
  return { options, accepts: 'either', model, skipsEmpty: true };
}

function choose(tracks: readonly Track[], options: DefaultOptions): Choice {
  const selection = planSelection(tracks, options);
  const outcomes = selection.groups.map((group) =>
    weighCandidates(
      group,
      defaultCandidates(group.profile).map((candidate) => testCandidate(group, candidate)),
      false,
    ),
  );
  warnOfWeaknesses(outcomes, options);
  return {
    ensemble: toEnsemble(selection, outcomes, notesOn(selection, outcomes)),
    relativeError: relativeError(outcomes[0]),
  };
}
