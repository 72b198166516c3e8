import { inTwoStages } from '../../core/progress.js';
import type { Model, Traits } from '../../evaluation/model.js';
import type { Track } from '../../evaluation/track.js';

export interface ChosenFit<Choice> {
  readonly choice: Choice;
  readonly fit: unknown;
}

/**
 * A model that decides what to be when it learns. The choice is kept with the fit, so it must be something that can be
 * saved. `traits` are those that hold whatever it chooses.
 */
export function choosing<Choice>(
  traits: Traits,
  choose: (tracks: readonly Track[]) => Choice,
  modelOf: (choice: Choice) => Model,
): Model<ChosenFit<Choice>> {
  return {
    ...traits,
    learn(tracks, like) {
      return inTwoStages(
        like ? 0 : 0.5,
        () => (like ? like.choice : choose(tracks)),
        (choice) => ({ choice, fit: modelOf(choice).learn(tracks, like?.fit) }),
      );
    },
    forecast: ({ choice, fit }, origins) => modelOf(choice).forecast(fit, origins),
    fitted: ({ choice, fit }, tracks) => modelOf(choice).fitted(fit, tracks),
    explain: ({ choice, fit }, origins) => modelOf(choice).explain?.(fit, origins),
    trusted: ({ choice, fit }, track) => modelOf(choice).trusted?.(fit, track) ?? track.series.values,
    importances: ({ choice, fit }) => modelOf(choice).importances?.(fit) ?? new Map(),
    featureNames: ({ choice, fit }) => modelOf(choice).featureNames?.(fit) ?? [],
    describe: ({ choice, fit }, id) => modelOf(choice).describe?.(fit, id) ?? 'a model',
  };
}
