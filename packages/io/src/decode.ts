import { limits, printable, QpError, quote } from '@qp/core/internal';
// This build of fflate runs anywhere, and unlike its Node build does not load worker threads.
import { Gunzip } from 'fflate/browser';
import { Source, type SourceOptions } from './source.ts';

const CHUNK = 1 << 14;
const ARCHIVES: readonly (readonly [string, string])[] = [
  ['PK\x03\x04', 'a zip archive or a spreadsheet; unpack it, or save it as CSV'],
  ['BZh', 'bzip2 data; unpack it first'],
  ['\xfd7zXZ', 'xz data; unpack it first'],
  ['%PDF', 'a PDF document'],
];

function crc32(parts: readonly Uint8Array[]): number {
  const table = Int32Array.from({ length: 256 }, (_, byte) => {
    let value = byte;
    for (let bit = 0; bit < 8; bit++) value = (value >>> 1) ^ (value & 1 ? 0xedb88320 : 0);
    return value;
  });
  let crc = -1;
  for (const part of parts) for (let k = 0; k < part.length; k++) crc = (crc >>> 8) ^ table[(crc ^ part[k]) & 255];
  return ~crc >>> 0;
}

export function tooManyBytes(where: string): QpError {
  return new QpError('too-large', `${where}the text is longer than the limit of ${limits.bytes / 1e6} MB`);
}

/** fflate does not test checksums, and a damaged digit must not pass for data, so they are tested here. */
function gunzip(bytes: Uint8Array, where: string): Uint8Array {
  const damaged = new QpError('file', `${where}the gzip data is damaged or cut short`);
  if (bytes.length < 18) throw damaged;
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  const unpack = (receive: (part: Uint8Array) => void, onEnd: (offset: number) => void): void => {
    const stream = new Gunzip(receive);
    stream.onmember = onEnd;
    try {
      for (let at = 0; at < bytes.length; at += CHUNK)
        stream.push(bytes.subarray(at, at + CHUNK), at + CHUNK >= bytes.length);
    } catch (error) {
      throw error instanceof QpError ? error : damaged;
    }
    onEnd(bytes.length);
  };
  let size = 0;
  const count = (part: Uint8Array): void => {
    size += part.length;
    if (size > limits.bytes) throw tooManyBytes(`${where}once unzipped, `);
  };
  // Deflate shrinks by at most 1032 times. What could pass the limit is measured first, with nothing kept.
  if (1032 * bytes.length > limits.bytes) unpack(count, () => {});
  size = 0;
  const parts: Uint8Array[] = [];
  let checked = 0;
  unpack(
    (part) => {
      count(part);
      parts.push(part);
    },
    (end) => {
      if (end < 8 || end > bytes.length || crc32(parts.slice(checked)) !== view.getUint32(end - 8, true)) throw damaged;
      checked = parts.length;
    },
  );
  const whole = new Uint8Array(size);
  let at = 0;
  for (const part of parts) {
    whole.set(part, at);
    at += part.length;
  }
  return whole;
}

function decodeBytes(data: Uint8Array, where: string, warn: SourceOptions['onWarning']): string {
  const bytes = data[0] === 0x1f && data[1] === 0x8b ? gunzip(data, where) : data;
  if (bytes.length > limits.bytes) throw tooManyBytes(where);
  const head = bytes.subarray(0, 400);
  const opening = String.fromCharCode(...head.subarray(0, 8));
  const archive = ARCHIVES.find(([mark]) => opening.startsWith(mark));
  if (archive) throw new QpError('file', `${where}this is ${archive[1]}`);
  const zeros = (parity: number): number =>
    head.filter((byte, k) => byte === 0 && k % 2 === parity).length / head.length;
  if (opening.startsWith('\xff\xfe') || zeros(1) > 0.2) return new TextDecoder('utf-16le').decode(bytes);
  if (opening.startsWith('\xfe\xff') || zeros(0) > 0.2) return new TextDecoder('utf-16be').decode(bytes);
  try {
    return new TextDecoder('utf-8', { fatal: true }).decode(bytes);
  } catch {
    warn?.(`${where}the text is not UTF-8, and was read as Windows-1252; save it as UTF-8 if names look wrong`);
    // Without `stream`, some versions of Node decode this as Latin-1.
    return new TextDecoder('windows-1252').decode(bytes, { stream: true });
  }
}

/** The one way in for all input: unzips, decodes, and evens out line ends. */
export function openSource(data: string | Uint8Array, options: SourceOptions): Source {
  const where = options.file === undefined ? '' : `${printable(options.file)}: `;
  if (typeof data !== 'string' && !(data instanceof Uint8Array))
    throw new QpError('invalid-input', `expected text or bytes, not ${quote(data)}`);
  let text = typeof data === 'string' ? data : decodeBytes(data, where, options.onWarning);
  if (text.length > limits.bytes) throw tooManyBytes(where);
  text = text.replace(/^\ufeff+/, '');
  if (text.endsWith('\x1a')) text = text.slice(0, -1);
  if (/[\r\u0085\u2028\u2029]/.test(text)) text = text.replace(/\r\r?\n|[\r\u0085\u2028\u2029]/g, '\n');
  const source = new Source(text, options);
  if (text.includes('\0'))
    throw source.error(
      text.indexOf('\0'),
      'this is not text in UTF-8, UTF-16 or Windows-1252: it holds a zero byte',
      'file',
    );
  if (!/\S/.test(text)) throw source.error(0, 'there is nothing to read: the text is empty');
  return source;
}
