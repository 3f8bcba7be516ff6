// Sends a chosen file to the server. Each piece is answered, so a slow line does not pass for a dead one.
import { answerTo, send } from "connection";
import { showTransfer } from "transfer";

const PIECE = 2 ** 16;  // bytes: a second and a half at 0.5 Mbit/s
const PIECES_AT_ONCE = 4;  // so that a fast line does not idle while it waits for an answer

/**
 * @param {Blob} blob
 * @returns {Promise<string>} its content in base 64
 */
function encoded(blob) {
  return new Promise((done, fail) => {
    const reader = new FileReader();
    reader.onload = () => done(String(reader.result).replace(/^.*,/, ""));
    reader.onerror = fail;
    reader.readAsDataURL(blob);
  });
}

/** @param {HTMLInputElement} input */
export async function upload(input) {
  const file = input.files?.[0];
  if (!file) return;
  send("open_start", file.name, file.size);  // the server refuses a file that is too large
  const size = file.size <= Number(input.dataset.largest) ? file.size : 0;
  const onTheirWay = [];
  for (let start = 0; start < size; start += PIECE) {
    const number = send("open_piece", await encoded(file.slice(start, start + PIECE)));
    onTheirWay.push(answerTo(number).then(() => showTransfer("Sending", start + PIECE, size)));
    if (onTheirWay.length === PIECES_AT_ONCE) await onTheirWay.shift();
  }
  input.value = "";
}
