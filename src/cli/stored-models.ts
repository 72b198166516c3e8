// Which stored model serves which series. A series' own model has its name, and that of a panel is found by what it holds.
import type { Track } from '../evaluation/track.js';
import { ModelVersions, type Version } from '../persistence/versions.js';
import { HOUR } from '../series/civil.js';
import type { Target } from './data/input.js';

const PANEL = 'panel';
const PANEL_NAME = /^panel(-\d+)?$/;

interface StoredPanel {
  readonly name: string;
  readonly version: Version;
}

export class StoredModels {
  readonly #modelDir: string | undefined;
  readonly #names: Set<string>;
  readonly #panels = new Map<string, Version | undefined>();

  private constructor(modelDir: string | undefined, names: readonly string[]) {
    this.#modelDir = modelDir;
    this.#names = new Set(names);
  }

  static async open(modelDir: string | undefined): Promise<StoredModels> {
    return new StoredModels(modelDir, await ModelVersions.names(modelDir));
  }

  has(name: string): boolean {
    return this.#names.has(name);
  }

  current(modelName: string): Promise<Version | undefined> {
    return new ModelVersions({ modelName, modelDir: this.#modelDir }).current();
  }

  /** The panel model of these series: the one that has the most of them. Files may share a folder, and series come and go. */
  panelOf(targets: readonly Target[]): Promise<StoredPanel | undefined> {
    const frequencies = new Map(targets.map(({ series }) => [series.name, String(series.index.freq)]));
    return this.#panelWithMost(({ id, series }) => frequencies.get(id) === String(series.index.freq));
  }

  /** The name of a series that has no model of its own stands for the model of its panel. */
  async resolve(name: string): Promise<string> {
    return this.has(name) ? name : ((await this.#panelWithMost(({ id }) => id === name))?.name ?? name);
  }

  /** A series that leaves its panel for a model of its own starts from the panel's version, so it can be rolled back to. */
  async branch(name: string): Promise<void> {
    const panel = this.has(name) ? undefined : await this.#panelWithMost(({ id }) => id === name);
    if (!panel) return;
    const { iteration, forecaster, path: _, ...notes } = panel.version;
    const versions = new ModelVersions({ modelName: name, modelDir: this.#modelDir });
    await versions.locked(HOUR, async () => {
      if ((await versions.iterations()).length === 0) await versions.add(iteration, forecaster, notes);
    });
  }

  async #panelWithMost(isWanted: (track: Track) => boolean): Promise<StoredPanel | undefined> {
    let [best, most]: [StoredPanel | undefined, number] = [undefined, 0];
    for (const name of [...this.#names].filter((one) => PANEL_NAME.test(one))) {
      if (!this.#panels.has(name)) this.#panels.set(name, await this.current(name));
      const version = this.#panels.get(name);
      const count = version?.forecaster.fitted.training.filter(isWanted).length ?? 0;
      if (version && count > most) [best, most] = [{ name, version }, count];
    }
    return best;
  }

  /** Takes the first name for a panel that is free, and that no series has. */
  newPanelName(targets: readonly Target[]): string {
    let name = PANEL;
    const isTaken = (): boolean =>
      this.#names.has(name) || targets.some(({ series }) => series.name === name);
    for (let number = 2; isTaken(); number++) name = `${PANEL}-${number}`;
    this.#names.add(name);
    return name;
  }
}
