/** Unzips gzip data (RFC 1952) within the limit on bytes. The data are one or more members, each with its checksum. */
import { limits, QpError } from '@qp/core/internal';
// This build of fflate runs anywhere, and unlike its Node build does not load worker threads.
import { Gunzip } from 'fflate/browser';
import { tooManyBytes } from './source.ts';

const HEADER_BYTES = 10;
/** A member ends with the CRC-32 of its text, and then its length. */
const TRAILER_BYTES = 8;
/** Deflate shrinks by at most this factor. */
const MOST_COMPRESSION = 1032;
/** Data are fed in pieces this small, so that no piece unzips to more than 17 MB before the limit is looked at. */
const CHUNK = 1 << 14;
/** With its bits in reverse order. */
const CRC_POLYNOMIAL = 0xedb88320;

export const isGzip = (bytes: Uint8Array): boolean => bytes[0] === 0x1f && bytes[1] === 0x8b;

const damaged = (where: string): QpError => new QpError('file', `${where}the gzip data is damaged or cut short`);

function crc32(parts: readonly Uint8Array[]): number {
  const table = Int32Array.from({ length: 256 }, (_, byte) => {
    let value = byte;
    for (let bit = 0; bit < 8; bit++) value = (value >>> 1) ^ (value & 1 ? CRC_POLYNOMIAL : 0);
    return value;
  });
  let crc = -1;
  for (const part of parts) for (let k = 0; k < part.length; k++) crc = (crc >>> 8) ^ table[(crc ^ part[k]) & 255];
  return ~crc >>> 0;
}

function join(parts: readonly Uint8Array[]): Uint8Array {
  const whole = new Uint8Array(parts.reduce((size, part) => size + part.length, 0));
  let at = 0;
  for (const part of parts) {
    whole.set(part, at);
    at += part.length;
  }
  return whole;
}

/** Passes on the text part by part, and the offset in `bytes` at which each member ends. */
function inflate(
  bytes: Uint8Array,
  where: string,
  onPart?: (part: Uint8Array) => void,
  onEnd?: (offset: number) => void,
): void {
  let size = 0;
  const stream = new Gunzip((part) => {
    size += part.length;
    if (size > limits.bytes) throw tooManyBytes(`${where}once unzipped, `);
    onPart?.(part);
  });
  stream.onmember = onEnd;
  try {
    for (let at = 0; at < bytes.length; at += CHUNK)
      stream.push(bytes.subarray(at, at + CHUNK), at + CHUNK >= bytes.length);
  } catch (error) {
    throw error instanceof QpError ? error : damaged(where);
  }
  onEnd?.(bytes.length);
}

/** fflate does not test checksums, and a damaged digit must not pass for data, so they are tested here. */
export function gunzip(bytes: Uint8Array, where: string): Uint8Array {
  if (bytes.length < HEADER_BYTES + TRAILER_BYTES) throw damaged(where);
  // What could pass the limit is measured first, with nothing kept.
  if (MOST_COMPRESSION * bytes.length > limits.bytes) inflate(bytes, where);
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  const parts: Uint8Array[] = [];
  let checked = 0;

  function checkMember(end: number): void {
    const hasTrailer = end >= TRAILER_BYTES && end <= bytes.length;
    if (!hasTrailer || crc32(parts.slice(checked)) !== view.getUint32(end - TRAILER_BYTES, true)) throw damaged(where);
    checked = parts.length;
  }

  inflate(bytes, where, (part) => parts.push(part), checkMember);
  return join(parts);
}
