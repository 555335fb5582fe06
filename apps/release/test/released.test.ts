// Files that a release wrote. They are never changed: every later release must open them whole.
import { readdirSync, readFileSync } from 'node:fs';
import { exact, readProblem, writeProblem } from '@qp/io';
import { verify } from '@qp/verify';
import { expect, test } from 'vitest';

const folder = new URL('../../../packages/testing/released/', import.meta.url);
const read = (file) => readFileSync(new URL(file, folder), 'utf8');
const models = readdirSync(folder, { recursive: true }).filter((file) => file.endsWith('.qp'));

test.each(models)('%s, its JSON and its certificate still mean the same', (file) => {
  const [model, json] = [file, file.replace(/qp$/, 'json')].map((name) =>
    readProblem(read(name), { file: name, arithmetic: exact }),
  );
  const certificate = read(file.replace(/qp$/, 'certificate.json'));
  expect(writeProblem(json, 'json')).toBe(writeProblem(model, 'json'));
  expect(verify(json, certificate)).toMatchObject({ valid: true, proved: JSON.parse(certificate).claim });
});
