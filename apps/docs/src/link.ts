import { type Method, optionChoices } from '@qp/core/internal';

/** What a shared link holds. It stands after the `#`, so it is never sent to a server. */
export interface Settings {
  readonly text: string;
  readonly isExact: boolean;
  readonly method?: Method;
  /** The name of the file that the text came from, whose extension tells its format. */
  readonly file?: string;
}

export function toHash({ text, isExact, method, file }: Settings): string {
  const fields = { model: text, ...(isExact && { exact: '1' }), ...(method && { method }), ...(file && { file }) };
  return `#${new URLSearchParams(fields)}`;
}

export function fromHash(hash: string): Settings | undefined {
  const fields = new URLSearchParams(hash.slice(1));
  const text = fields.get('model');
  if (text === null) return undefined;
  const method = optionChoices.method.find((name) => name === fields.get('method')) as Method | undefined;
  return { text, isExact: fields.has('exact'), method, file: fields.get('file') ?? undefined };
}
