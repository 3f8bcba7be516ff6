// Puts together the parcels that dashboard/page/parcels.py sends in pieces, and hands Bokeh the messages in them.
const LABEL = "parcel ";

/**
 * Listens to a socket before Bokeh does.
 * @param {WebSocket} socket
 * @param {(received: number, size: number) => void} onPiece is told how many of a parcel's bytes have come
 */
export function unpackParcels(socket, onPiece) {
  /** @type {[number, boolean][]} the length of each message in the parcel, and whether it is binary */
  let contents = [];
  let parcel = new Uint8Array(0);
  let received = 0;

  function handOver() {
    let start = 0;
    for (const [length, isBinary] of contents) {
      const bytes = parcel.slice(start, start + length);
      const data = isBinary ? bytes.buffer : new TextDecoder().decode(bytes);
      socket.onmessage?.(new MessageEvent("message", { data }));
      start += length;
    }
    parcel = new Uint8Array(0);
  }

  socket.addEventListener("message", (event) => {
    const { data } = event;
    if (received < parcel.length) {
      event.stopImmediatePropagation();
      parcel.set(new Uint8Array(data), received);
      received += data.byteLength;
      onPiece(received, parcel.length);
      if (received === parcel.length) handOver();
    } else if (typeof data === "string" && data.startsWith(LABEL)) {
      event.stopImmediatePropagation();
      contents = JSON.parse(data.slice(LABEL.length));
      parcel = new Uint8Array(contents.reduce((sum, [length]) => sum + length, 0));
      received = 0;
    }
  });
}
