import { exact } from '@qp/core';
import { openSource } from '@qp/io/internal';
import { readBytes } from '@qp/io/internal/node';
import { verify } from '@qp/verify';
import { load, type ReadFlags } from './load.ts';
import { EXIT, print, printJson, warn } from './terminal.ts';

export function verifyCommand(path: string, certificate: string, flags: ReadFlags & { readonly json?: boolean }): void {
  const { text } = openSource(readBytes(certificate), { file: certificate });
  const { residuals, ...verdict } = verify(load(path, flags, exact, warn), text);
  const exactly =
    residuals && Object.fromEntries(Object.entries(residuals).map(([kind, value]) => [kind, exact.format(value)]));
  if (flags.json) printJson({ version: 1, ...verdict, residuals: exactly });
  else print(`${!verdict.valid ? 'not verified' : residuals ? 'measured' : 'verified'}: ${verdict.message}\n`);
  process.exitCode = verdict.valid ? EXIT.done : EXIT.notVerified;
}
