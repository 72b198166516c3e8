// The tables of a CSV file or a workbook, as a person laid them out.
import { latin1Text } from '../../core/bytes.js';
import { inContext, withContext } from '../../core/errors.js';
import { check } from '../../core/options.js';
import { describeSource, loadBytes, type Source, sourceRule } from '../../io/files/source.js';
import { decodeText } from '../../io/formats/decode.js';
import { parseDelimited } from '../../io/formats/delimited.js';
import type { Sheet } from '../../io/formats/sheet.js';

export interface Book {
  /** The sheet of this name, in any letter case. */
  named(name: string): Promise<Sheet | undefined>;
  /** That one, or else the first that `suits`, or else the first. */
  main(name: string, suits: (sheet: Sheet) => boolean): Promise<Sheet>;
}

export function isWorkbook(bytes: Uint8Array): boolean {
  return latin1Text(bytes.subarray(0, 4)) === 'PK\x03\x04';
}

export async function bookOf(bytes: Uint8Array): Promise<Book> {
  if (!isWorkbook(bytes)) {
    const sheet = parseDelimited(await decodeText(bytes));
    return { named: async () => undefined, main: async () => sheet };
  }
  const [{ parseWorkbook }, { default: readWorkbook }] = await Promise.all([
    import('../../io/formats/xlsx.js'),
    import('read-excel-file/universal'),
  ]);
  // This comes first, since it refuses a damaged or a huge workbook in plain words.
  const first = await parseWorkbook(bytes, 1);
  const names = (await readWorkbook(new Uint8Array(bytes).buffer)).map(({ sheet }) => sheet);
  const sheetAt = async (k: number): Promise<Sheet> => (k === 0 ? first : parseWorkbook(bytes, names[k]));
  const named = async (name: string): Promise<Sheet | undefined> => {
    const k = names.findIndex((own) => own.trim().toLowerCase() === name);
    return k < 0 ? undefined : sheetAt(k);
  };
  return {
    named,
    async main(name, suits) {
      const own = await named(name);
      for (let k = 0; !own && k < names.length; k++) {
        const sheet = await sheetAt(k);
        if (suits(sheet)) return sheet;
      }
      return own ?? first;
    },
  };
}

/** Hands the table `name` of a file to `read`. Errors name the file. */
export async function withSheet<T>(
  source: Source,
  name: string,
  suits: (sheet: Sheet) => boolean,
  read: (sheet: Sheet) => T,
): Promise<T> {
  check(`The source of the ${name}`, source, sourceRule);
  const bytes = await loadBytes(source);
  const sheet = await bookOf(bytes)
    .then((book) => book.main(name, suits))
    .catch((error) => {
      throw inContext(describeSource(source), error);
    });
  return withContext(describeSource(source), () => read(sheet));
}
