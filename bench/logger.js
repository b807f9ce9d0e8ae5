// The logger beside pino: the same calls, as JSON lines, to the same sink.
import { Writable } from 'node:stream';
import { setImmediate as nextTurn } from 'node:timers/promises';
import pino from 'pino';
import { createLogger, jsonDevice } from '#client';
import { median, ratioByRound, report, takeTurns } from './figures.js';

const ROUNDS = 9;
const LINES = 100_000;
const LINES_A_TURN = 1000;
const FILTERED_CALLS = 20_000_000;
const BINDINGS = { service: 'docs-api', region: 'eu-west-1' };

function nullSink() {
  const sink = new Writable({
    decodeStrings: false,
    write(_line, _encoding, done) {
      sink.lines++;
      done();
    },
  });
  sink.lines = 0;
  return sink;
}

// Each side has loops of its own, so that neither's call sites are slowed by having seen the other.
function tallystickSide(options) {
  const sink = nullSink();
  const logger = createLogger({ device: jsonDevice({ stream: sink }), ...options });
  return {
    sink,
    write(count) {
      for (let n = 0; n < count; n++) logger.info('Request finished', { method: 'GET', path: '/documents', n });
    },
    filtered(count) {
      for (let n = 0; n < count; n++) logger.debug('Request finished', { method: 'GET', path: '/documents', n });
    },
  };
}

function pinoSide(bindings) {
  const sink = nullSink();
  const logger = bindings ? pino(sink).child(bindings) : pino(sink);
  return {
    sink,
    write(count) {
      for (let n = 0; n < count; n++) logger.info({ method: 'GET', path: '/documents', n }, 'Request finished');
    },
    filtered(count) {
      for (let n = 0; n < count; n++) logger.debug({ method: 'GET', path: '/documents', n }, 'Request finished');
    },
  };
}

async function linesPerSecond({ sink, write }) {
  sink.lines = 0;
  const start = performance.now();
  for (let written = 0; written < LINES; written += LINES_A_TURN) {
    write(LINES_A_TURN);
    await nextTurn();
  }
  const seconds = (performance.now() - start) / 1000;
  if (sink.lines !== LINES) throw new Error(`${sink.lines} of ${LINES} lines reached the sink`);
  return LINES / seconds;
}

function nanosecondsPerFilteredCall({ sink, filtered }) {
  sink.lines = 0;
  const start = performance.now();
  for (let called = 0; called < FILTERED_CALLS; called += LINES) filtered(LINES);
  const elapsedMs = performance.now() - start;
  if (sink.lines !== 0) throw new Error('A call below the level was written');
  return (elapsedMs * 1e6) / FILTERED_CALLS;
}

async function compare(measure, ourSide, otherSide) {
  const sides = { ours: () => measure(ourSide), other: () => measure(otherSide) };
  // This round warms up.
  await takeTurns(1, sides);
  const { ours, other } = await takeTurns(ROUNDS, sides);
  return { ours: median(ours), other: median(other), ratio: ratioByRound(ours, other) };
}

/** Prints the logger's rows of the report. Ours redacts, as it does by default, and pino does not. */
export async function benchLogger() {
  const row = (work, unit, otherName, { ours, other, ratio }, target) =>
    report(work, { [`# ${unit}`]: ours, [`${otherName} #`]: other }, { ratio, ...target });
  const bound = { attributes: BINDINGS };

  const plain = await compare(linesPerSecond, tallystickSide(), pinoSide());
  row('Logger, JSON lines to a null sink', 'lines/s', 'pino', plain, { atLeast: 0.5 });
  const filtered = await compare(nanosecondsPerFilteredCall, tallystickSide(), pinoSide());
  const withBindings = await compare(linesPerSecond, tallystickSide(bound), pinoSide(BINDINGS));
  row('The same with bound attributes', 'lines/s', 'pino', withBindings, { atLeast: 0.5 });
  const redacting = await compare(
    linesPerSecond,
    tallystickSide(bound),
    tallystickSide({ ...bound, redaction: false }),
  );
  row('The same, with redaction and without', 'lines/s', 'without', redacting);
  row('Logger, a call that is filtered out', 'ns', 'pino', filtered, { atMost: 2 });
}
