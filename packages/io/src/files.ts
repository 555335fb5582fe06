import {
  chmodSync,
  closeSync,
  fstatSync,
  openSync,
  readSync,
  realpathSync,
  renameSync,
  rmSync,
  type Stats,
  statSync,
  writeFileSync,
} from 'node:fs';
import { limits, printable, QpError } from '@qp/core/internal';
import { tooManyBytes } from './source.ts';

const REASONS: Readonly<Record<string, string>> = {
  ENOENT: 'there is no such file or folder',
  ENOTDIR: 'part of the path is not a folder',
  EISDIR: 'it is a folder',
  EACCES: 'permission is denied',
  EPERM: 'permission is denied',
  EROFS: 'the disk is read-only',
  ENOSPC: 'the disk is full',
};

function fileError(action: string, path: string, error: unknown): unknown {
  if (error instanceof QpError) return error;
  const { code = '', message } = error as NodeJS.ErrnoException;
  return new QpError('file', `cannot ${action} ${printable(path)}: ${REASONS[code] ?? printable(message)}`);
}

/** How long to sleep before asking again, when standard input is non-blocking and has nothing yet. */
const RETRY_MILLISECONDS = 10;
/** A pipe has no size, so it is read in pieces as large as its usual buffer. */
const PIPE_BYTES = 1 << 16;

/** Blocks the thread. */
export function sleep(milliseconds: number): void {
  Atomics.wait(new Int32Array(new SharedArrayBuffer(Int32Array.BYTES_PER_ELEMENT)), 0, 0, milliseconds);
}

function readSome(descriptor: number, buffer: Buffer): number {
  for (;;) {
    try {
      return readSync(descriptor, buffer);
    } catch (error) {
      const { code } = error as NodeJS.ErrnoException;
      if (code === 'EOF') return 0;
      if (code !== 'EAGAIN') throw error;
      sleep(RETRY_MILLISECONDS);
    }
  }
}

/** The bytes of a file, or of standard input for `-`, read no further than the limit. */
export function readBytes(path: string): Uint8Array {
  let descriptor = 0;
  try {
    if (path !== '-') descriptor = openSync(path, 'r');
    const parts: Buffer[] = [];
    const { size } = fstatSync(descriptor);
    for (let total = 0; ; ) {
      if (Math.max(size, total) > limits.bytes) throw tooManyBytes(`${printable(path)}: `);
      const buffer = Buffer.allocUnsafe(Math.max(size - total, PIPE_BYTES));
      const count = readSome(descriptor, buffer);
      if (count === 0) return parts.length === 1 ? parts[0] : Buffer.concat(parts);
      parts.push(buffer.subarray(0, count));
      total += count;
    }
  } catch (error) {
    throw fileError('read', path, error);
  } finally {
    if (descriptor !== 0) closeSync(descriptor);
  }
}

function statIfThere(path: string): Stats | undefined {
  try {
    return statSync(path);
  } catch {
    return undefined;
  }
}

export function isSameFile(first: string, second: string): boolean {
  const a = statIfThere(first);
  const b = statIfThere(second);
  return a !== undefined && b !== undefined && a.isFile() && a.dev === b.dev && a.ino === b.ino;
}

/** Writes beside the target and then renames, so that an old file is replaced only by a complete new one. */
export function writeWhole(path: string, data: string | Uint8Array): void {
  const existing = statIfThere(path);
  let draft: string | undefined;
  try {
    if (existing && !existing.isFile()) {
      writeFileSync(path, data);
      return;
    }
    const target = existing ? realpathSync(path) : path;
    const name = `${target}.${process.pid}-${Date.now()}.tmp`;
    const descriptor = openSync(name, 'wx');
    draft = name;
    try {
      writeFileSync(descriptor, data);
    } finally {
      closeSync(descriptor);
    }
    if (existing) chmodSync(draft, existing.mode);
    renameSync(draft, target);
  } catch (error) {
    if (draft) rmSync(draft, { force: true });
    throw fileError('write', path, error);
  }
}
