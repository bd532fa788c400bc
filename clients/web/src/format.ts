export function count(n: number | string, noun: string): string {
  return `${Number(n).toLocaleString("en")} ${noun}${Number(n) === 1 ? "" : "s"}`;
}

/** With a capital, unless it starts with a key or a symbol. */
export function sentence(text: string): string {
  return text.replace(/^[a-z](?=[a-z]*( |$))/, (letter) => letter.toUpperCase());
}

/** Enough decimals to show an error's first digit, and at least `least`. */
export function decimalsFor(error: number | undefined, least: number): number {
  return error ? Math.min(Math.max(least, Math.ceil(-Math.log10(error / 0.95))), 9) : least;
}

export function measured(value: number, error: number | undefined, least: number): string {
  const decimals = decimalsFor(error, least);
  return value.toFixed(decimals) + (error === undefined ? "" : ` ± ${error.toFixed(decimals)}`);
}

export function date(julianDate: number): string {
  const moment = new Date((julianDate - 2440587.5) * 86400e3);
  const year = moment.getUTCFullYear();
  return year > 1600 && year < 9999
    ? moment.toISOString().slice(0, 10)
    : `JD ${julianDate.toFixed(1)}`;
}

export function bearing(degrees: number, positive: string, negative: string): string {
  const whole = Math.round(degrees);
  return `${Math.abs(whole)}°${whole === 0 ? "" : whole > 0 ? positive : negative}`;
}

export function modulo(value: number, period: number): number {
  return value - period * Math.floor(value / period);
}
