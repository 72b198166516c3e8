import { LagcastError } from '../core/errors.js';
import { jsonMap } from '../core/json-map.js';
import { groupBy } from '../core/numeric.js';
import { type Column, toColumn } from '../series/column.js';
import { Frame } from '../series/frame.js';
import { TimeIndex } from '../series/time-index.js';
import { Zone } from '../series/zone.js';
import type { Issue } from './log.js';
import type { ForecastTable } from './table.js';

/** A log as one table, with `step`, `origin`, `issued`, `model` and `version`. Of a model's issues from one origin, the last counts. */
export function tableOfLog(issues: readonly Issue[]): ForecastTable {
  if (issues.length === 0)
    throw new LagcastError(
      'TOO_SHORT',
      'The folder holds no logged forecasts. Check its name, or log some first.',
    );
  const latest = new Map(
    issues.flatMap((issue) =>
      issue.series.map(
        (one) => [JSON.stringify([one.id, issue.model, one.origin ?? one.time[0]]), { issue, one }] as const,
      ),
    ),
  );
  return jsonMap(
    Array.from(
      groupBy(latest.values(), ({ one }) => one.id),
      ([id, entries]) => {
        const zoneOf = (name: string | null): Zone | undefined => (name === null ? undefined : Zone.of(name));
        const zone = zoneOf(entries[entries.length - 1].one.timeZone);
        const clock = TimeIndex.list(new Float64Array(), zone);
        const times = Float64Array.from(
          entries.flatMap(({ one }) => one.time.map((time) => clock.resolve(time))),
        );
        const numbers = [...new Set(entries.flatMap(({ one }) => Object.keys(one.columns)))].map(
          (name): [string, Column] => {
            const cells = entries.flatMap(
              ({ one: { columns, time } }) =>
                columns[name] ?? (name === 'unadjusted' ? columns.forecast : time.map(() => null)),
            );
            return [name, toColumn(name, cells)];
          },
        );
        const label = (
          name: string,
          of: (entry: (typeof entries)[number]) => string | number | null,
        ): [string, Column] => {
          const own = entries.map(of);
          const categories = [...new Set(own.filter((cell) => typeof cell === 'string'))].sort();
          const codes = new Map<unknown, number>(categories.map((text, code) => [text, code]));
          const values = entries.flatMap(({ one }, k) =>
            one.time.map(() => codes.get(own[k]) ?? Number(own[k] ?? NaN)),
          );
          return [
            name,
            { values: Float64Array.from(values), categories: categories.length > 0 ? categories : undefined },
          ];
        };
        const labels = [
          label('origin', ({ one }) => one.origin),
          label('issued', ({ issue }) => issue.issuedAt),
          label('model', ({ issue }) => issue.model),
          label('version', ({ one }) => one.version),
        ];
        return [id, new Frame<number>(TimeIndex.list(times, zone), [...numbers, ...labels])];
      },
    ),
  );
}
