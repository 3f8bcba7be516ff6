// The line to the server: numbered commands out, changes in, and a watch on whether it is still alive.
import { unpackParcels } from "parcels";
import { showTransfer } from "transfer";

// The watch counts ticks, not time, so that a page that was frozen or asleep does not blame the server.
const TICK = 250;
const QUIET_TICKS = 5;  // after so much silence, ask whether the server is there
const LOST_TICKS = 16;  // after so much, say that it is not
const LOADING_TICKS = 80;  // the first answer may take longer, when a whole class arrives
const DEAD_TICKS = 24;  // the server has been reachable for so long, and this line is still silent
const PROBE = "static/js/bokeh.min.js";

/**
 * @typedef {object} Bridge Panel's end of the line
 * @property {(text: string) => void} send_msg
 * @property {(event: string, listener: (text: string) => void) => void} on
 *
 * @typedef {object} Listeners
 * @property {() => void} onReady
 * @property {(message: any) => void} onMessage
 * @property {(lost: boolean) => void} onLost is told whenever the line is lost or recovers
 * @property {(moves: string[]) => void} onBack gets the moves that were lost with the line, once the server is back
 *
 * @typedef {[command: string, ...values: unknown[]]} Message
 */

/** @type {Bridge | undefined} */
let bridge;
let sent = 0;  // the number of the last message
let answered = 0;  // of the last that the server has answered
let dragging = 0;  // of the last that came from a slider
let silence = 0;  // ticks since the server was heard
let reachable = 0;  // ticks for which it has answered probes, while the line is lost
let closed = false;
let probing = false;
let lost = false;

/** @type {Map<unknown, Message>} by slider, its newest message that has not gone out yet */
const waiting = new Map();
/** @type {Map<number, string>} by number, each move that the server may not have seen */
const unanswered = new Map();
/** @type {Map<number, () => void>} by number, who waits for an answer */
const expected = new Map();

// Panel does not report a lost connection. So listen to the socket.
window.WebSocket = class extends WebSocket {
  /** @param {ConstructorParameters<typeof WebSocket>} settings */
  constructor(...settings) {
    super(...settings);
    this.addEventListener("message", () => { silence = 0; });
    this.addEventListener("close", () => { closed = true; });
    unpackParcels(this, (received, size) => showTransfer("Receiving", received, size));
  }
};

/** @param {Message} message */
function transmit(...[command, ...values]) {
  sent += 1;
  if (command === "move") unanswered.set(sent, String(values[0]));
  if (!closed) bridge?.send_msg(JSON.stringify({ number: sent, command, arguments: values }));
  return sent;
}

function release() {
  for (const message of waiting.values()) dragging = transmit(...message);
  waiting.clear();
}

/**
 * @param {Message} message
 * @returns {number} its number
 */
export function send(...message) {
  release();
  return transmit(...message);
}

/**
 * A drag sends its next position only once the last is answered and drawn, so old positions cannot pile up.
 * @param {unknown} slider
 * @param {Message} message
 */
export function drag(slider, ...message) {
  waiting.set(slider, message);
  if (dragging <= answered) release();
}

export const endDrag = release;
export const isSettled = () => !waiting.size && dragging <= answered;
export const isAnswered = (/** @type {number} */ number) => number <= answered;

/**
 * @param {number} number of a message that has just been sent
 * @returns {Promise<void>}
 */
export function answerTo(number) {
  return new Promise((done) => expected.set(number, done));
}

/** @param {number} number */
function noteAnswer(number) {
  answered = Math.max(answered, number);
  for (const each of unanswered.keys()) {
    if (each <= answered) unanswered.delete(each);
  }
  for (const [each, done] of expected) {
    if (each > answered) continue;
    expected.delete(each);
    done();
  }
}

/** @param {Listeners} listeners */
async function probe({ onBack }) {
  probing = true;
  try {
    const reply = await fetch(PROBE, { method: "HEAD", cache: "no-store", signal: AbortSignal.timeout(3000) });
    reachable = reply.ok ? reachable || 1 : 0;
  } catch {
    reachable = 0;
  }
  if (lost && reachable && (closed || reachable > DEAD_TICKS)) {
    release();
    onBack([...unanswered.values()]);
  } else {
    setTimeout(() => { probing = false; }, 1000);
  }
}

function isSilentTooLong() {
  if (answered) return silence >= LOST_TICKS;
  return silence >= LOADING_TICKS && !document.hidden;
}

/** @param {Listeners} listeners */
function watch(listeners) {
  silence += 1;
  if (silence === QUIET_TICKS && answered) transmit("ping");
  const wasLost = lost;
  lost = closed || isSilentTooLong();
  if (lost !== wasLost) listeners.onLost(lost);
  reachable = lost && reachable ? reachable + 1 : 0;
  if (lost && !probing) probe(listeners);
}

/** @param {Listeners} listeners */
export function connect(listeners) {
  window.addEventListener("bridge", (event) => {
    bridge = /** @type {CustomEvent<Bridge>} */ (event).detail;
    bridge.on("msg:custom", (text) => {
      const message = JSON.parse(text);
      noteAnswer(message.answers ?? 0);
      listeners.onMessage(message);
      if (waiting.size) requestAnimationFrame(() => dragging <= answered && release());
    });
    listeners.onReady();
  }, { once: true });
  setInterval(() => watch(listeners), TICK);
}
