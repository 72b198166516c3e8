import { LagcastError } from '../../core/errors.js';
import { findName, showList } from '../../core/text.js';
import type { Forecaster } from '../../forecaster/forecaster.js';
import { readPanel } from '../../io/files/read.js';
import type { PanelOptions } from '../../io/options.js';
import type { DanfoObject } from '../../series/foreign.js';
import { Panel } from '../../series/panel.js';
import type { Series } from '../../series/series.js';

interface DataSource {
  readonly data: Series | Panel | DanfoObject | string;
  readonly read?: PanelOptions;
  readonly forecaster?: Forecaster;
}

/** The data to train on. A file of one series gives a Series, unless the forecaster takes only a Panel. */
export async function readData({
  data,
  read,
  forecaster,
}: DataSource): Promise<Series | Panel | DanfoObject> {
  if (typeof data !== 'string') {
    if (!read) return data;
    throw new LagcastError('INVALID_OPTION', 'read is for data that is the path of a file. Leave it out.');
  }
  const all = await readPanel(data, read);
  // A wide table gives all its columns, whatever valueColumn says.
  const named = read?.valueColumn === undefined ? undefined : findName(read.valueColumn, all.ids);
  const panel = named === undefined ? all : new Panel([all.series(named)]);
  const accepts = forecaster?.setup.accepts;
  if (panel.ids.length === 1 && accepts !== 'panel') return panel.series(panel.ids[0]);
  if (accepts !== 'series') return panel;
  throw new LagcastError(
    'UNKNOWN_COLUMN',
    `The forecaster takes one series, but ${data} has ${showList(panel.ids)}. Name one in read, as valueColumn.`,
  );
}
