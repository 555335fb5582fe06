import { readFileSync } from 'node:fs';

/** The code blocks of a Markdown file that are in one language. */
export const blocksOf = (path, language) =>
  [...readFileSync(path, 'utf8').matchAll(/^```(\w+)\n([\s\S]*?)^```$/gm)]
    .filter(([, own]) => own === language)
    .map(([, , code]) => code);

/** What a sample says that it prints, in a comment after each `console.log`. */
export const promisedOutput = (code) =>
  [...code.matchAll(/console\.log\(.*; \/\/ (.*)$/gm)].map(([, line]) => `${line}\n`).join('');
