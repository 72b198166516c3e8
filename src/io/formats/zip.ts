// A zip archive of data files. An entry is handed to gunzip, which checks it and stops at the size that it declares.
import { concatBytes, latin1Text, utf8Text, viewOf } from '../../core/bytes.js';
import { LagcastError } from '../../core/errors.js';
import { LIMITS } from '../../core/limits.js';
import { gunzip, isUtf8 } from '../../core/platform.js';
import { findName, show, showList } from '../../core/text.js';

export interface ZipEntry {
  readonly name: string;
  readonly size: number;
  unpack(): Promise<Uint8Array>;
}

const GZIP_HEADER = Uint8Array.of(0x1f, 0x8b, 8, 0, 0, 0, 0, 0, 0, 0);
const IN_ZIP64 = 0xffff_ffff;
const DATA = /\.(?:[ct]sv|tsf|txt|dat|tab|(?:nd)?jsonl?|parquet|xlsx)(?:\.gz)?$/i;
const ABOUT_DATA = /(?:^|[/_ -])(?:read.?me|licen[cs]e|meta.?dat)[^/]*$/i;

/** The files of an archive, from its central directory (APPNOTE 4.3.12 and 4.5.3). */
export function zipEntries(bytes: Uint8Array): ZipEntry[] {
  const view = viewOf(bytes);
  const [short, long] = [(at: number) => view.getUint16(at, true), (at: number) => view.getUint32(at, true)];
  const huge = (at: number): number => Number(view.getBigUint64(at, true));
  const entries: ZipEntry[] = [];
  try {
    let end = bytes.length - 22;
    while (long(end) !== 0x0605_4b50) end--;
    let next = long(end + 16) === IN_ZIP64 ? huge(huge(end - 12) + 48) : long(end + 16);
    while (long(next) === 0x0201_4b50) {
      const at = next;
      const name = bytes.subarray(at + 46, at + 46 + short(at + 28));
      let extra = at + 46 + name.length;
      next = extra + short(at + 30) + short(at + 32);
      while (extra < next && short(extra) !== 1) extra += 4 + short(extra + 2);
      let wide = extra - 4;
      const [size, packed, header] = [24, 20, 42].map((field) => {
        if (long(at + field) !== IN_ZIP64) return long(at + field);
        wide += 8;
        return huge(wide);
      });
      const start = header + 30 + short(header + 26) + short(header + 28);
      const method = short(at + 8) & 1 ? undefined : short(at + 10);
      const [data, checksum] = [bytes.subarray(start, start + packed), bytes.subarray(at + 16, at + 20)];
      entries.push({
        name: isUtf8(name) ? utf8Text(name) : latin1Text(name),
        size,
        unpack: () => unpack(data, method, checksum, size),
      });
    }
  } catch (cause) {
    throw damaged(cause);
  }
  return entries;
}

/** The file that `which` names, or else the only one that is data. */
export function chooseEntry(entries: readonly ZipEntry[], which: string | number | undefined): ZipEntry {
  const files = entries.filter(({ name }) => !/\/$|(?:^|\/)(?:\.|__MACOSX\/)/.test(name));
  const data = files.filter(({ name }) => DATA.test(name));
  const likely =
    [data.filter(({ name }) => !ABOUT_DATA.test(name)), data, files].find(({ length }) => length > 0) ?? [];
  const names = likely.map(({ name }) => name);
  const named = files.find(({ name }) => findName(String(which), [name, name.replace(/.*\//, '')]));
  const chosen =
    named ?? (likely.length === 1 ? likely[0] : typeof which === 'number' ? likely[which - 1] : undefined);
  if (chosen) return chosen;
  if (likely.length === 0)
    throw new LagcastError('INVALID_FILE', 'The zip holds no file. Give one with a table in it.');
  const fault = which === undefined ? 'The zip holds several files' : `The zip has no ${show(which)}, but`;
  throw new LagcastError(
    'INVALID_OPTION',
    `${fault}: ${showList(names)}. To pick one, set sheet to its name.`,
  );
}

async function unpack(
  data: Uint8Array,
  method: number | undefined,
  checksum: Uint8Array,
  size: number,
): Promise<Uint8Array> {
  if (size > LIMITS.fileBytes)
    throw new LagcastError(
      'TOO_LARGE',
      `The zip unpacks to more than the limit of ${LIMITS.fileBytes / 1e6} MB. Split the file in it.`,
    );
  if (method === 0 || size === 0) return data.subarray(0, size);
  if (method !== 8)
    throw new LagcastError(
      'UNSUPPORTED',
      'The zip has a password, or is packed by another method than deflate. Unzip it first.',
    );
  const length = new Uint8Array(4);
  viewOf(length).setUint32(0, size, true);
  const unpacked = await gunzip(concatBytes([GZIP_HEADER, data, checksum, length]), size).catch((cause) => {
    throw damaged(cause);
  });
  if (unpacked) return unpacked;
  throw damaged(undefined);
}

function damaged(cause: unknown): LagcastError {
  return new LagcastError(
    'INVALID_FILE',
    'It is a zip or an xlsx workbook that is damaged or cut short. Save or copy it again.',
    { cause },
  );
}
