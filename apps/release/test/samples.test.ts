import { execFileSync, execSync } from 'node:child_process';
import { mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join, relative } from 'node:path';
import { readProblem } from '@qp/io';
import { solve } from '@qp/solve';
import { verify } from '@qp/verify';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { root } from '../../../scripts/workspace.mjs';
import { blocksOf, promisedOutput } from '../src/samples.mjs';
import { published } from '../src/workspace.mjs';

const pages = [
  join(root, 'README.md'),
  ...published.map(({ folder }) => join(folder, 'README.md')),
  ...readdirSync(join(root, 'docs')).flatMap((file) => (file.endsWith('.md') ? join(root, 'docs', file) : [])),
];
const samples = (language) =>
  pages.flatMap((path) =>
    blocksOf(path, language).map((code, k) => ({ code, where: `${relative(root, path)} ${k + 1}` })),
  );
const scripts = samples('ts').map((sample, k) => ({ ...sample, file: `sample-${k}.mts` }));

// From here, `@qp/*` resolves to the built packages.
const cache = join(root, 'examples/node_modules/.cache');
mkdirSync(cache, { recursive: true });
const cwd = mkdtempSync(join(cache, 'samples-'));
const node = (...args) => execFileSync(process.execPath, args, { cwd, encoding: 'utf8', env: { NO_COLOR: '1' } });

beforeAll(() => {
  for (const { file, code } of scripts) writeFileSync(join(cwd, file), code);
});
afterAll(() => rmSync(cwd, { recursive: true }));

test('the samples type-check, and print what they say', () => {
  const flags = '--ignoreConfig --strict --skipLibCheck --module nodenext --target es2022'.split(' ');
  node(join(root, 'node_modules/typescript/bin/tsc'), ...flags, ...scripts.map(({ file }) => file));
  for (const { file, code, where } of scripts)
    expect.soft(node(file.replace('.mts', '.mjs')), where).toBe(promisedOutput(code));
  expect(scripts.length).toBeGreaterThan(20);
});

test.each(samples('sh').filter(({ code }) => /(^|\| )qp /.test(code)))('the commands in $where succeed', ({ code }) => {
  const qp = `"${process.execPath}" "${join(root, 'apps/cli/dist/qp.js')}"`;
  for (const line of code.trim().split('\n')) {
    const command = line.replace(/(?<=^|\| )qp/, qp).replace(/examples\/\S+/g, (path) => `"${join(root, path)}"`);
    expect(() => execSync(command, { cwd, stdio: 'pipe' }), line).not.toThrow();
  }
});

test.each(samples('qp'))('the model in $where has an optimum', ({ code }) =>
  expect(solve(code).status).toBe('optimal'),
);

test('the certificate in the docs proves its problem', () => {
  const [certificate] = blocksOf(join(root, 'docs/certificates.md'), 'json');
  expect(verify(readProblem(readFileSync(join(root, 'examples/tiny.qp'))), certificate).proved).toBe('optimal');
});

test.each(readdirSync(join(root, 'examples')).filter((file) => /\.(qp|js)$/.test(file)))('examples/%s runs', (file) => {
  const text = readFileSync(join(root, 'examples', file), 'utf8');
  if (file.endsWith('.qp')) expect(solve(text).status).toBe('optimal');
  else expect(node(join(root, 'examples', file))).toBe(promisedOutput(text));
});
