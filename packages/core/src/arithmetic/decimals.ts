import Big from 'big.js';
import type Fraction from 'fraction.js';
import { QpError, quote } from '../errors.ts';
import { limits } from '../limits.ts';
import { divideToEven, isFraction, lowestTerms, numerator, quotientToDouble, ratio, ZERO } from './fractions.ts';

/** A number as users may give it. A `number` stands for its shortest decimal, so `0.1` is 1/10. */
export type Numeric = number | bigint | string | Fraction;

const DECIMAL = /^[+-]?(?:\d+(?:\.\d*)?|\.\d+)(?:[eE]([+-]?\d+))?$/;
const PLAIN_ZERO = /^[-+0.]+(?:[eE][-+]?0+)?$/;

function notANumber(value: unknown): QpError {
  return new QpError('invalid-number', `${quote(value)} is not a finite number`);
}

function requireDecimal(text: string): void {
  if (text.length > limits.digits) throw new QpError('too-large', `a number has more than ${limits.digits} digits`);
  const match = DECIMAL.exec(text);
  if (!match) throw notANumber(text);
  if (match[1] && Math.abs(Number(match[1])) > limits.exponent) {
    throw new QpError('too-large', `the exponent of ${quote(text)} is beyond ±${limits.exponent}`);
  }
}

function parseDecimal(text: string): Fraction {
  const short = /^(-?\d{1,18})\.(\d{1,18})$/.exec(text);
  if (short) return ratio(BigInt(short[1] + short[2]), 10n ** BigInt(short[2].length));
  requireDecimal(text);
  if (/^[+-]?\d+$/.test(text)) return ratio(BigInt(text));
  const { s, c, e } = new Big(text.startsWith('+') ? text.slice(1) : text);
  const digits = BigInt(s) * BigInt(c.join(''));
  const power = e - c.length + 1;
  return power >= 0 ? ratio(digits * 10n ** BigInt(power)) : ratio(digits, 10n ** BigInt(-power));
}

/** Reads any `Numeric` with no loss. */
export function toFraction(value: Numeric): Fraction {
  if (typeof value === 'number') {
    if (Number.isSafeInteger(value)) return value === 0 ? ZERO : lowestTerms(BigInt(value), 1n);
    if (!Number.isFinite(value)) throw notANumber(value);
    return parseDecimal(String(value));
  }
  if (typeof value === 'bigint') return ratio(value);
  if (isFraction(value) && value.d > 0n) return lowestTerms(numerator(value), value.d);
  if (typeof value !== 'string') throw notANumber(isFraction(value) ? fractionToDouble(value) : value);
  if (!value.includes('/')) return parseDecimal(value.trim());
  const parts = value.split('/', 3).map((part) => part.trim());
  if (parts.length > 2 || !parts.every((part) => DECIMAL.test(part))) throw notANumber(value);
  const [top, bottom] = parts.map(parseDecimal);
  if (bottom.n === 0n) throw new QpError('invalid-number', `${quote(value)} divides by zero`);
  return top.d === 1n && bottom.d === 1n
    ? ratio(numerator(top), numerator(bottom))
    : ratio(numerator(top) * bottom.d, numerator(bottom) * top.d);
}

/** The nearest double, however long the numerator and denominator are. */
export function fractionToDouble(value: Fraction): number {
  return value.d === 0n ? Number(value.s) * Infinity : quotientToDouble(numerator(value), value.d);
}

/** Reads any `Numeric` as the nearest double, and refuses one that would become infinite or zero. */
export function toDouble(value: Numeric): number {
  if (typeof value === 'number') {
    if (!Number.isFinite(value)) throw notANumber(value);
    return value;
  }
  if (typeof value === 'string' && value.length < 100 && DECIMAL.test(value)) {
    const quick = Number(value);
    if (quick !== 0 && Number.isFinite(quick)) return quick;
    if (PLAIN_ZERO.test(value)) return 0;
  }
  const fraction = toFraction(value);
  const double = fractionToDouble(fraction);
  if (Number.isFinite(double) && (double !== 0 || fraction.n === 0n)) return double;
  const shown = typeof value === 'string' ? quote(value) : 'a number';
  throw new QpError('invalid-number', `${shown} is outside the range of floats; use exact arithmetic`);
}

/** The value with exactly `places` decimal places, correctly rounded (ties to even). */
export function toDecimal(value: Numeric, places: number): string {
  if (!Number.isInteger(places) || places < 0 || places > limits.digits) {
    throw new QpError(
      'invalid-option',
      `the number of decimal places must be a whole number from 0 to ${limits.digits}`,
    );
  }
  const { s, n, d } = toFraction(value);
  return new Big(`${s * divideToEven(n * 10n ** BigInt(places), d)}e-${places}`).toFixed(places);
}

/** The value as a decimal with no loss, or undefined if its digits never end. */
export function toFiniteDecimal(value: Fraction): string | undefined {
  const places = value.d.toString(2).length;
  const scaled = numerator(value) * 10n ** BigInt(places);
  return scaled % value.d === 0n ? new Big(`${scaled / value.d}e-${places}`).toString() : undefined;
}
