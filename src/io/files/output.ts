import { check, either, instanceOf } from '../../core/options.js';
import { type DanfoObject, fromDanfo } from '../../series/foreign.js';
import { Frame } from '../../series/frame.js';
import { Panel } from '../../series/panel.js';
import { Series } from '../../series/series.js';

/** Whatever can be written or converted. A Map is what intervals for a panel come as. */
export type Writable = Series | Frame | Panel | ReadonlyMap<string, Frame> | DanfoObject;

export type OutputCell = string | number | null;

/** Data as plain columns, in long form if it has several series: `series`, `time` and then the rest. */
export interface Output {
  readonly columns: readonly {
    readonly name: string;
    readonly cells: OutputCell[];
    readonly isTime?: boolean;
  }[];
}

export function toOutput(given: Writable): Output {
  const data = fromDanfo<Exclude<Writable, DanfoObject>>(given);
  check('The data', data, either(instanceOf(Series), instanceOf(Frame), instanceOf(Panel), instanceOf(Map)));
  const frameOf = (name: string, series: Series): Frame => new Frame(series.index, [[name, series]]);
  let frames: [string | undefined, Frame][];
  if (data instanceof Series) frames = [[undefined, frameOf(data.name, data)]];
  else if (data instanceof Frame) frames = [[undefined, data]];
  else if (data instanceof Panel) frames = data.ids.map((id) => [id, frameOf('value', data.series(id))]);
  else frames = [...data];
  for (const [id, frame] of frames) check(`The entry ${id}`, frame, instanceOf(Frame));

  const names = [...new Set(frames.flatMap(([, frame]) => frame.columns))];
  const unused = (name: string): string => (names.includes(name) ? unused(`_${name}`) : name);
  const join = (cellsOf: (frame: Frame, id: string | undefined) => OutputCell[]): OutputCell[] =>
    frames.flatMap(([id, frame]) => cellsOf(frame, id));
  const columns = [
    { name: unused('series'), cells: join(({ length }, id) => new Array(length).fill(id)) },
    {
      name: unused('time'),
      isTime: true,
      cells: join(({ index }) => (index.zone ? index.toStrings() : [...index.toArray()])),
    },
    ...names.map((name) => ({
      name,
      cells: join((frame) =>
        frame.columns.includes(name) ? frame.series(name).toArray() : new Array(frame.length).fill(null),
      ),
    })),
  ];
  return { columns: data instanceof Series || data instanceof Frame ? columns.slice(1) : columns };
}

export function timeKind(cells: readonly OutputCell[]): 'integer' | 'date' | 'instant' {
  if (cells.some((cell) => typeof cell === 'number')) return 'integer';
  return cells.some((cell) => String(cell).includes('T')) ? 'instant' : 'date';
}
