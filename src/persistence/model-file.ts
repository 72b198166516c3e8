// docs/models.md describes the format.
import { readFile, stat } from 'node:fs/promises';
import { concatBytes, latin1Bytes, sameBytes, viewOf } from '../core/bytes.js';
import { inContext, LagcastError } from '../core/errors.js';
import { check, either, instanceOf, text } from '../core/options.js';
import { gunzip, gzip, sha256 } from '../core/platform.js';
import { deserialize, serialize } from '../core/serialize.js';
import { fromState, toState } from '../core/state.js';
import { Forecaster } from '../forecaster/forecaster.js';
import { replaceFile } from '../io/files/replace-file.js';
import { fileError } from '../io/files/source.js';
import type { Panel } from '../series/panel.js';
import type { Series } from '../series/series.js';

const MAGIC = latin1Bytes('LAGCAST\n');
const VERSION = 1;
const [VERSION_AT, SIZE_AT, CHECKSUM_AT, PAYLOAD_AT] = [8, 12, 16, 48];
/** The most that a model may unpack to. */
const MAX_BYTES = 2 ** 31 - 1;

/** A forecaster, and whatever its keeper stores beside it. */
export interface Stored<Notes = unknown> {
  readonly forecaster: Forecaster;
  readonly notes: Notes;
}

/** Writes a forecaster to one file. An existing file is replaced only once the new one is complete and on disk. */
export async function saveModel(forecaster: Forecaster, path: string): Promise<void> {
  check('The first argument of saveModel', forecaster, instanceOf(Forecaster));
  check('The path of saveModel', path, text);
  await writeStored({ forecaster, notes: undefined }, path);
}

/** Reads what `saveModel` wrote. No code is taken from the file. Name the class that you expect as the type argument. */
export async function loadModel<F extends Forecaster<Series> | Forecaster<Panel> = Forecaster<Series>>(
  path: string,
): Promise<F> {
  check('The path of loadModel', path, text);
  return (await readStored(path)).forecaster as F;
}

/** The content of a model file, for a database, an object store or a browser. */
export async function modelToBytes(forecaster: Forecaster): Promise<Uint8Array> {
  check('The argument of modelToBytes', forecaster, instanceOf(Forecaster));
  return encode({ forecaster, notes: undefined });
}

/** Reads what `modelToBytes` gave, or the content of a model file. No code is taken from it. */
export async function modelFromBytes<F extends Forecaster<Series> | Forecaster<Panel> = Forecaster<Series>>(
  bytes: Uint8Array | ArrayBuffer,
): Promise<F> {
  check('The argument of modelFromBytes', bytes, either(instanceOf(Uint8Array), instanceOf(ArrayBuffer)));
  return (await decode(new Uint8Array(bytes))).forecaster as F;
}

export async function writeStored(stored: Stored, path: string): Promise<void> {
  await replaceFile(path, await encode(stored));
}

async function encode(stored: Stored): Promise<Uint8Array> {
  const bytes = serialize(toState(stored));
  // Whatever could not be loaded again must fail now.
  fromState(deserialize(bytes));
  if (bytes.length > MAX_BYTES)
    throw new LagcastError('TOO_LARGE', 'The model is over 2 GiB. Fit it on less history.');
  const file = concatBytes([MAGIC, new Uint8Array(PAYLOAD_AT - MAGIC.length), await gzip(bytes, 3)]);
  viewOf(file).setUint32(VERSION_AT, VERSION, true);
  viewOf(file).setUint32(SIZE_AT, bytes.length, true);
  file.set(checksumOf(file), CHECKSUM_AT);
  return file;
}

export async function readStored<Notes>(path: string): Promise<Stored<Notes>> {
  let file: Uint8Array | undefined;
  try {
    if ((await stat(path)).size <= MAX_BYTES) file = await readFile(path);
  } catch (error) {
    throw fileError(error, 'read', path);
  }
  return decode(file).catch((error) => {
    throw inContext(path, error);
  }) as Promise<Stored<Notes>>;
}

/** Whether an error from `readStored` means that the file is spoilt, and not that this process cannot read it. */
export function isDamage(error: unknown): error is LagcastError {
  return error instanceof LagcastError && error.code === 'INVALID_MODEL';
}

async function decode(file: Uint8Array | undefined): Promise<Stored> {
  const damaged = (fault: string, cause?: unknown): LagcastError =>
    new LagcastError('INVALID_MODEL', `${fault}. Restore it from a copy, or train it again.`, { cause });
  if (!file || !sameBytes(file.subarray(0, MAGIC.length), MAGIC))
    throw damaged('It is not a lagcast model, or its start is damaged');
  if (file.length < PAYLOAD_AT || !sameBytes(checksumOf(file), file.subarray(CHECKSUM_AT, PAYLOAD_AT))) {
    throw damaged('It is cut short or altered: the checksum does not match');
  }
  const version = viewOf(file).getUint32(VERSION_AT, true);
  if (version > VERSION) {
    throw new LagcastError(
      'NEWER_FORMAT',
      `It has format ${version}, and this lagcast reads up to ${VERSION}. Upgrade lagcast.`,
    );
  }
  const size = viewOf(file).getUint32(SIZE_AT, true);
  const wrongSize = `It does not unpack to the ${size} bytes that it declares`;
  const bytes = await gunzip(file.subarray(PAYLOAD_AT), Math.min(Math.max(size, 1), MAX_BYTES)).catch(
    (cause) => {
      throw damaged(wrongSize, cause);
    },
  );
  if (bytes?.length !== size) throw damaged(wrongSize);
  try {
    const stored = fromState(deserialize(bytes)) as Stored;
    if (stored.forecaster instanceof Forecaster) return stored;
  } catch (error) {
    if (error instanceof LagcastError && error.code === 'NOT_REGISTERED') throw error;
    throw damaged(`Its content is not a model (${(error as Error).message})`, error);
  }
  throw damaged('It holds no forecaster');
}

function checksumOf(file: Uint8Array): Uint8Array {
  return sha256(file.subarray(0, CHECKSUM_AT), file.subarray(PAYLOAD_AT));
}
