// Sends a chosen file to the server, in pieces that are small enough not to hold up the line.
import { isAnswered, send } from "connection";

const PIECE = 2 ** 20;

const encoded = (blob) => new Promise((done, fail) => {
  const reader = Object.assign(new FileReader(), { onload: () => done(reader.result.split(",").at(-1)), onerror: fail });
  reader.readAsDataURL(blob);
});

export async function upload(input) {
  const [file] = input.files;
  if (!file) return;
  send("open_start", file.name, file.size);  // the server refuses a file that is too large
  for (let start = 0; start < file.size && file.size <= Number(input.dataset.largest); start += PIECE) {
    const number = send("open_piece", await encoded(file.slice(start, start + PIECE)));
    while (!isAnswered(number)) await new Promise((done) => setTimeout(done, 20));
  }
  input.value = "";
}
