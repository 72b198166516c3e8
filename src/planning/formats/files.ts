import { LagcastError, withContext } from '../../core/errors.js';
import { check, checkOptions, oneOf, text } from '../../core/options.js';
import { show } from '../../core/text.js';
import { replaceFile } from '../../io/files/replace-file.js';
import { describeSource, loadBytes, type Source, sourceRule } from '../../io/files/source.js';
import { decodeText } from '../../io/formats/decode.js';
import { parseObject } from '../../io/formats/json-object.js';
import type { ModelData } from '../model/data.js';
import { dataOf, type Model } from '../model/model.js';
import { checkData } from '../model/validate.js';
import { readLp } from './lp-read.js';
import { readMps } from './mps-read.js';
import { parseModel, printModel } from './text.js';
import { writeLp, writeMps } from './write.js';

interface Format {
  /** Matches the first line that is neither blank nor a comment. */
  readonly start: RegExp;
  read(text: string): ModelData;
  write(data: ModelData): string;
}

const FORMATS = {
  lp: { start: /^\s*(min|max)/i, read: readLp, write: writeLp },
  mps: { start: /^(NAME|ROWS|OBJSENSE|OBJNAME)\b/i, read: readMps, write: writeMps },
  json: {
    start: /^\s*\{/,
    read: (json) => checkData(parseObject(json) as unknown as ModelData),
    write: (data) => `${JSON.stringify(data)}\n`,
  },
  txt: { start: /^\s*(#|(binary|integer|continuous)\s)/, read: parseModel, write: printModel },
} satisfies Record<string, Format>;

export type ModelFormat = keyof typeof FORMATS;

const NAMES = Object.keys(FORMATS) as ModelFormat[];

/** Reads an LP, MPS, JSON or text model, gzipped or not. Its content tells which. */
export async function readModel(source: Source): Promise<ModelData> {
  check('The source of readModel', source, sourceRule);
  const bytes = await loadBytes(source);
  const content = await decodeText(bytes);
  return withContext(describeSource(source), () => {
    const [first = ''] = /^(?![ \t]*[\\*]).*\S.*/m.exec(content) ?? [];
    const format = NAMES.find((name) => FORMATS[name].start.test(first));
    if (format) return FORMATS[format].read(content);
    throw new LagcastError(
      'INVALID_FILE',
      `It is no model: it starts with ${show(first)}. An LP file starts with Minimize or Maximize, an MPS file with NAME or ROWS, and a text model with its variables.`,
    );
  });
}

/** Writes a model in the format that the path ends with. Only JSON and text keep it exactly as it was built. */
export async function writeModel(
  model: Model | ModelData,
  path: string,
  options: { readonly format?: ModelFormat } = {},
): Promise<void> {
  check('The path of writeModel', path, text);
  const byExtension = NAMES.find((name) => path.toLowerCase().endsWith(`.${name}`));
  const { format = byExtension } = checkOptions('writeModel', options, { format: oneOf(...NAMES) });
  if (!format)
    throw new LagcastError(
      'UNSUPPORTED',
      `${show(path)} cannot be written. Use ${NAMES.map((name) => `.${name}`).join(', ')}.`,
    );
  await replaceFile(path, FORMATS[format].write(dataOf(model)));
}
