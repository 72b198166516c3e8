import { isUtf8 } from 'node:buffer';
import { LagcastError } from '../core/errors.js';
import { show, showList } from '../core/text.js';
import { warn } from '../core/warnings.js';

/** Bytes as text, without a byte-order mark. */
export async function decodeText(bytes: Buffer, encoding?: string): Promise<string> {
  const known = encoding ?? unicodeForm(bytes);
  const [name, ...others] = known ? [known] : await guessCodePages(bytes);
  const text = (name === 'utf-8' && !encoding ? bytes.toString() : decode(bytes, name)).replace(
    /^\uFEFF+/,
    '',
  );
  if (text.includes('\0')) {
    throw new LagcastError(
      'INVALID_FILE',
      'It holds NUL bytes, so it is not text. Save it as CSV, JSON, Parquet or xlsx.',
    );
  }
  if (!known) {
    const word = /[^\s,;"]*[^\0-\x7f][^\s,;"]*/.exec(text)?.[0];
    warn(
      'INPUT_ADJUSTED',
      `The text is not UTF-8, and was read as ${name}. If ${show(word)} looks wrong, set encoding to another, such as ${showList(others, 5)}.`,
    );
  }
  return text;
}

function unicodeForm(bytes: Buffer): string | undefined {
  if (bytes[0] === 0xff && bytes[1] === 0xfe) return 'utf-16le';
  if (bytes[0] === 0xfe && bytes[1] === 0xff) return 'utf-16be';
  // Without a mark, UTF-16 shows itself by the zero half of each digit and comma.
  const head = bytes.subarray(0, 400);
  const zeros = (parity: number): number => head.filter((byte, i) => byte === 0 && i % 2 === parity).length;
  if (zeros(1) > head.length / 4) return 'utf-16le';
  if (zeros(0) > head.length / 4) return 'utf-16be';
  return isUtf8(bytes) ? 'utf-8' : undefined;
}

/** The likeliest first. Judges by the words that are not ASCII, since digits would drown them. Short of good evidence it is Western. */
async function guessCodePages(bytes: Buffer): Promise<string[]> {
  const { analyse } = await import('chardet');
  const from = Math.max(0, bytes.findIndex((byte) => byte > 127) - 100);
  const words =
    bytes.toString('latin1', from, from + 200_000).match(/[A-Za-z]{0,40}[\x80-\xff][A-Za-z\x80-\xff]*/g) ??
    [];
  const sample = Buffer.from([...new Set(words)].join(' '), 'latin1');
  // Western text has the odd accent. Text in another script has hardly anything else.
  const otherScript = sample.filter((byte) => byte > 127).length > 0.6 * sample.length && sample.length > 3;
  const candidates = analyse(sample).filter(
    ({ name, confidence }) => !/^(UTF|ISO-8859-[19]$|ISO-2022|ASCII)/.test(name) && confidence > 0,
  );
  const best = otherScript ? candidates[0] : candidates.find(({ confidence }) => confidence >= 50);
  // A few words are too little for statistics. Cyrillic fills the top quarter of its page, with the capitals first.
  const isCyrillic =
    otherScript &&
    (best?.confidence ?? 0) < 50 &&
    words.every((word) => /^[\xa8\xaa\xaf\xb2\xc0-\xdf]*[\xb3\xb8\xba\xbf\xe0-\xff]*$/.test(word)) &&
    words.some((word) => /[\xe0-\xff]{3}/.test(word)) &&
    !/^(?:windows-125[356]|ISO-8859-[678])/.test(best?.name ?? '');
  const usual = otherScript
    ? ['windows-1251', 'windows-1253', 'shift_jis', 'gbk', 'euc-kr', 'big5']
    : ['windows-1250', 'windows-1254', 'windows-1257', 'macintosh'];
  const first = isCyrillic ? 'windows-1251' : (best?.name ?? 'windows-1252');
  return [first, ...usual.filter((name) => name !== first.toLowerCase() && canDecode(sample, name))];
}

function canDecode(bytes: Buffer, encoding: string): boolean {
  try {
    return decode(bytes, encoding) !== '';
  } catch {
    return false;
  }
}

function decode(bytes: Buffer, encoding: string): string {
  try {
    const decoder = new TextDecoder(encoding, { fatal: true });
    // Unless it is streaming, Node 20 decodes windows-1252 as Latin-1 and so loses the euro sign.
    return decoder.decode(bytes, { stream: true }) + decoder.decode();
  } catch (cause) {
    throw new LagcastError(
      'INVALID_FILE',
      `It cannot be read as ${show(encoding)}. Set encoding to a name such as "windows-1252", or save it as UTF-8.`,
      { cause },
    );
  }
}
