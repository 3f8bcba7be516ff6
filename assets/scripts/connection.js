// The line to the server: numbered commands out, changes in, and a watch on whether it is still alive.

// The watch counts ticks, not time, so that a page that was frozen or asleep does not blame the server.
const TICK = 250;
const QUIET_TICKS = 5;  // after so much silence, ask whether the server is there
const LOST_TICKS = 16;  // after so much, say that it is not
const LOADING_TICKS = 80;  // the first answer may take longer, when a whole class arrives
const DEAD_TICKS = 24;  // the server has been reachable for so long, and this line is still silent
const PROBE = "static/js/bokeh.min.js";

let bridge = null, receive = () => {}, whenLost = () => {}, comeBack = () => {};
let sent = 0, answered = 0, silence = 0, reachable = 0, closed = false, probing = false, lost = false;
let dragging = 0;  // the number of the last slider message
const waiting = new Map();  // by slider, its newest message that has not gone out yet
const unanswered = new Map();  // by number, each move that the server may not have seen

// Panel does not report a lost connection, and one long message must not pass for silence. So listen to the socket.
window.WebSocket = class extends WebSocket {
  constructor(...settings) {
    super(...settings);
    this.addEventListener("message", () => { silence = 0; });
    this.addEventListener("close", () => { closed = true; });
  }
};

function transmit(command, ...values) {
  sent += 1;
  if (command === "move") unanswered.set(sent, values[0]);
  if (!closed) bridge?.send_msg(JSON.stringify({ number: sent, command, arguments: values }));
  return sent;
}

function release() {
  for (const message of waiting.values()) dragging = transmit(...message);
  waiting.clear();
}

export function send(command, ...values) {
  release();
  return transmit(command, ...values);
}

// A drag sends its next position only once the last is answered and drawn, so old positions cannot pile up.
export function drag(slider, ...message) {
  waiting.set(slider, message);
  if (dragging <= answered) release();
}

export const endDrag = release;
export const isSettled = () => !waiting.size && dragging <= answered;
export const isAnswered = (number) => number <= answered;

async function probe() {
  probing = true;
  try {
    const reply = await fetch(PROBE, { method: "HEAD", cache: "no-store", signal: AbortSignal.timeout(3000) });
    reachable = reply.ok ? reachable || 1 : 0;
  } catch {
    reachable = 0;
  }
  if (lost && reachable && (closed || reachable > DEAD_TICKS)) {
    release();
    return comeBack([...unanswered.values()]);
  }
  setTimeout(() => { probing = false; }, 1000);
}

function watch() {
  silence += 1;
  if (silence === QUIET_TICKS && answered) transmit("ping");
  const now = closed || (silence >= (answered ? LOST_TICKS : LOADING_TICKS) && (answered > 0 || !document.hidden));
  if (now !== lost) whenLost(lost = now);
  reachable = lost && reachable ? reachable + 1 : 0;
  if (lost && !probing) probe();
}

// `onLost` is told whenever the line is lost or recovers. `onBack` gets the moves that were lost with it.
export function connect({ onReady, onMessage, onLost, onBack }) {
  [receive, whenLost, comeBack] = [onMessage, onLost, onBack];
  window.addEventListener("bridge", ({ detail }) => {
    bridge = detail;
    bridge.on("msg:custom", (text) => {
      const message = JSON.parse(text);
      answered = Math.max(answered, message.answers ?? 0);
      for (const number of unanswered.keys()) if (number <= answered) unanswered.delete(number);
      receive(message);
      if (waiting.size) requestAnimationFrame(() => dragging <= answered && release());
    });
    onReady();
  }, { once: true });
  setInterval(watch, TICK);
}
