import { argMax, distinct, range, tabulate } from '../core/numeric.js';
import type { Forecast } from './model.js';
import { NaiveModel } from './naive.js';
import { checkLength, type Origin, type Track } from './track.js';

/** The seasonal naive for labels: the commonest of the last `seasons` seasons, and of equals the latest. */
export class NaiveLabelModel extends NaiveModel {
  readonly classifies = true;

  /** A label's probability is its share of the votes. */
  override forecast(_fit: null, origins: readonly Origin[]): Forecast[] {
    return origins.map(({ track, end, steps }) => {
      checkLength(track, end, this.minHistory, 'the seasonal naive');
      const history = track.series.values.subarray(0, end);
      const votes = range(steps).map((step) => this.#votes(history, end + (step % this.seasonLength)));
      return {
        values: Float64Array.from(votes, winner),
        probabilities: new Map(
          distinct(history).map((label) => [label, Float64Array.from(votes, (own) => shareOf(label, own))]),
        ),
      };
    });
  }

  override fitted(_fit: null, tracks: readonly Track[]): Float64Array[] {
    return tracks.map(({ series: { values } }) =>
      tabulate(values.length, (at) =>
        at < this.minHistory ? NaN : winner(this.#votes(values.subarray(0, at), at)),
      ),
    );
  }

  override describe(): string {
    return super.describe().replace('mean of', 'commonest of');
  }

  /** The known labels whole seasons before `position`, the latest first. If there is none, the last known label. */
  #votes(history: Float64Array, position: number): number[] {
    const votes: number[] = [];
    for (let at = position - this.seasonLength; at >= 0; at -= this.seasonLength) {
      if (!Number.isNaN(history[at]) && votes.push(history[at]) === this.seasons) break;
    }
    return votes.length > 0 ? votes : [history.findLast((label) => !Number.isNaN(label)) ?? NaN];
  }
}

function shareOf(label: number, votes: readonly number[]): number {
  return votes.filter((vote) => vote === label).length / votes.length;
}

function winner(votes: readonly number[]): number {
  return votes[argMax(votes.map((label) => shareOf(label, votes)))];
}
