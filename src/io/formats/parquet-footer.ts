// The Arrow schema in a Parquet footer, which has the zones that Parquet's own types lack.
import { latin1Bytes, utf8Text, viewOf } from '../../core/bytes.js';
import { range } from '../../core/numeric.js';

/** The zone of each column of instants, from the text under the key `ARROW:schema`. A damaged one gives none. */
export function zonesInFooter(base64 = ''): Map<string, string> {
  try {
    return new Map(arrowZones(latin1Bytes(atob(base64))));
  } catch {
    return new Map();
  }
}

/** The zone of each timestamp field in an Arrow schema message, which is a FlatBuffer (Message.fbs and Schema.fbs). */
function arrowZones(bytes: Uint8Array): [string, string][] {
  const view = viewOf(bytes);
  const follow = (at: number): number => at + view.getUint32(at, true);
  const slot = (table: number, field: number): number => {
    const vtable = table - view.getInt32(table, true);
    const offset =
      4 + 2 * field < view.getUint16(vtable, true) ? view.getUint16(vtable + 4 + 2 * field, true) : 0;
    return offset && table + offset;
  };
  const text = (at: number): string =>
    at ? utf8Text(bytes.subarray(follow(at) + 4, follow(at) + 4 + view.getUint32(follow(at), true))) : '';
  const message = follow(view.getInt32(0, true) === -1 ? 8 : 4);
  const fields = follow(slot(follow(slot(message, 2)), 1));
  const TIMESTAMP = 10;
  return range(Math.min(view.getUint32(fields, true), bytes.length)).flatMap((i): [string, string][] => {
    const field = follow(fields + 4 + 4 * i);
    const zone = bytes[slot(field, 2)] === TIMESTAMP ? text(slot(follow(slot(field, 3)), 1)) : '';
    return zone ? [[text(slot(field, 0)), zone]] : [];
  });
}
