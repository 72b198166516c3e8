import { argMax, distinct, range, tabulate } from '../core/numeric.js';
import type { Forecast, Model } from './model.js';
import { checkLength, type Origin, type Track } from './track.js';

/** The seasonal naive for labels: the commonest of the last `seasons` seasons, and of equals the latest. */
export class NaiveLabelModel implements Model<null> {
  readonly classifies = true;
  readonly minHistory: number;
  readonly minLength: number;
  readonly #seasonLength: number;
  readonly #seasons: number;

  constructor(seasonLength: number, seasons = 1) {
    this.#seasonLength = seasonLength;
    this.#seasons = seasons;
    this.minHistory = this.minLength = seasonLength * seasons;
  }

  learn(tracks: readonly Track[]): null {
    for (const track of tracks) checkLength(track, track.series.length, this.minLength, 'the seasonal naive');
    return null;
  }

  /** A label's probability is its share of the votes. */
  forecast(_fit: null, origins: readonly Origin[]): Forecast[] {
    return origins.map(({ track, end, steps }) => {
      checkLength(track, end, this.minHistory, 'the seasonal naive');
      const history = track.series.values.subarray(0, end);
      const votes = range(steps).map((step) => this.#votes(history, end + (step % this.#seasonLength)));
      return {
        values: Float64Array.from(votes, winner),
        probabilities: new Map(
          distinct(history).map((label) => [label, Float64Array.from(votes, (own) => shareOf(label, own))]),
        ),
      };
    });
  }

  fitted(_fit: null, tracks: readonly Track[]): Float64Array[] {
    return tracks.map(({ series: { values } }) =>
      tabulate(values.length, (at) =>
        at < this.minHistory ? NaN : winner(this.#votes(values.subarray(0, at), at)),
      ),
    );
  }

  describe(): string {
    const name = this.#seasonLength > 1 ? `seasonal naive over ${this.#seasonLength}` : 'naive';
    return this.#seasons > 1 ? `${name}, commonest of ${this.#seasons}` : name;
  }

  /** The known labels whole seasons before `position`, the latest first. If there is none, the last known label. */
  #votes(history: Float64Array, position: number): number[] {
    const votes: number[] = [];
    for (let at = position - this.#seasonLength; at >= 0; at -= this.#seasonLength) {
      if (!Number.isNaN(history[at]) && votes.push(history[at]) === this.#seasons) break;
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
