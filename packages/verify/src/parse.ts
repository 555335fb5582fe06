import {
  type Certificate,
  type ConvexityWitness,
  type Entries,
  exact,
  type Fraction,
  limits,
  type ProofNode,
  printable,
  QpError,
  quote,
  readEach,
  readIndex,
  readList,
  readNumber,
  readRecord,
} from '@qp/core/internal';

/** The longest certificate text that is read, in characters. */
const LONGEST_TEXT = 200_000_000;

export interface Parsed {
  readonly arithmetic: Certificate['arithmetic'];
  readonly claim: Certificate['claim'];
  readonly x?: Fraction[];
  readonly objective?: Fraction;
  readonly bound?: Fraction;
  readonly multipliers?: Fraction[];
  readonly combination?: Entries<Fraction>;
  readonly ray?: Fraction[];
  readonly convexity?: ConvexityWitness<Fraction>;
  readonly directions: Entries<Fraction>[];
  readonly tree?: ProofNode<Fraction>[];
  readonly algebraic?: {
    readonly polynomial: Fraction[];
    readonly interval: Fraction[];
    readonly x: Fraction[][];
    readonly objective: Fraction[];
  };
}

type Reader<R> = (value: unknown, field: string) => R;

const number: Reader<Fraction> = (value, field) => readNumber(exact, value, field);
const index: Reader<number> = (value, field) => readIndex(value, 2 * limits.dimension, field);
const listOf =
  <R>(read: Reader<R>): Reader<R[]> =>
  (value, field) =>
    readEach(readList(value, field), field, read);
const numbers = listOf(number);
const optional = <R>(read: Reader<R>, value: unknown, field: string): R | undefined =>
  value === undefined ? undefined : read(value, field);

const entries: Reader<Entries<Fraction>> = listOf((value, field) => {
  const pair = readList(value, field, 2);
  return [index(pair[0], `${field}[0]`), number(pair[1], `${field}[1]`)] as const;
});

function oneOf<W extends string>(words: readonly W[]): Reader<W> {
  return (value, field) => {
    if (words.includes(value as W)) return value as W;
    throw new QpError('invalid-input', `${field} must be ${words.map(quote).join(' or ')}, not ${quote(value)}`);
  };
}

/** An object with exactly these fields. */
function shape<R>(readers: { readonly [K in keyof R]: Reader<R[K]> }): Reader<R> {
  const keys = Object.keys(readers) as (keyof R & string)[];
  return (value, field) => {
    const record = readRecord(value, field, keys);
    return Object.fromEntries(keys.map((key) => [key, readers[key](record[key], `${field}.${key}`)])) as R;
  };
}

const NODES = {
  split: { form: index, at: number },
  segment: { segment: index },
  polyhedron: {},
  face: { form: index, side: oneOf(['lower', 'upper']) },
  slide: { direction: entries },
  empty: { multipliers: entries },
  bound: { secants: entries, point: entries, multipliers: entries },
};

const node: Reader<ProofNode<Fraction>> = (value, field) => {
  const kind = oneOf(Object.keys(NODES) as (keyof typeof NODES)[])(
    (value as { kind?: unknown } | null)?.kind,
    `${field}.kind`,
  );
  return shape<object>({ kind: () => kind, ...NODES[kind] })(value, field) as ProofNode<Fraction>;
};

const witness = shape<ConvexityWitness<Fraction>>({
  kernel: listOf(shape({ variable: index, vector: entries })),
  squares: listOf(shape({ weight: number, vector: entries })),
  scale: entries,
});

const polynomial: Reader<Fraction[]> = (value, field) => {
  if (readList(value, field).length > 9) throw new QpError('too-large', `${field} has a degree above 8`);
  return numbers(value, field);
};
const algebraic = shape({
  polynomial,
  interval: (value, field) => numbers(readList(value, field, 2), field),
  x: listOf(polynomial),
  objective: polynomial,
});

function parseText(text: string): unknown {
  if (text.length > LONGEST_TEXT)
    throw new QpError('too-large', `the certificate is longer than the limit of ${LONGEST_TEXT / 1e6} MB`);
  if (/(?:\[\s*){30}/.test(text))
    throw new QpError('too-large', 'the certificate is nested far deeper than any valid one');
  try {
    return JSON.parse(text.replace(/^\ufeff/, ''));
  } catch (error) {
    throw new QpError('syntax', `the certificate is not valid JSON: ${printable((error as Error).message)}`);
  }
}

/** Checks the shape of a certificate, and reads its numbers exactly. */
export function parseCertificate(input: unknown): Parsed {
  const value = typeof input === 'string' ? parseText(input) : input;
  const { format, version } = (value ?? {}) as { format?: unknown; version?: unknown };
  if (format !== 'qp-certificate')
    throw new QpError('invalid-input', 'this is not a certificate: its format must be "qp-certificate"');
  if (version !== 1)
    throw new QpError(
      'unsupported',
      `the certificate's version is ${quote(version)}, and this release of qp reads version 1`,
    );
  const record = readRecord(
    value,
    'the certificate',
    'format version arithmetic claim x objective bound multipliers combination ray convexity directions tree algebraic'.split(
      ' ',
    ),
  );
  const field = <R>(key: string, read: Reader<R>): R | undefined => optional(read, record[key], `certificate.${key}`);
  return {
    arithmetic: oneOf(['float', 'exact'] as const)(record.arithmetic, 'certificate.arithmetic'),
    claim: oneOf(['optimal', 'local', 'bound', 'feasible', 'infeasible', 'unbounded'] as const)(
      record.claim,
      'certificate.claim',
    ),
    x: field('x', numbers),
    objective: field('objective', number),
    bound: field('bound', number),
    multipliers: field('multipliers', numbers),
    combination: field('combination', entries),
    ray: field('ray', numbers),
    convexity: field('convexity', witness),
    directions: field('directions', listOf(entries)) ?? [],
    tree: field('tree', listOf(node)),
    algebraic: field('algebraic', algebraic),
  };
}
