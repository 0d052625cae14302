// The construction's text, with a number for each line.

import { byId, setText } from "../common/page.js";

export const editor = /** @type {HTMLTextAreaElement} */ (byId("text"));

function numberLines() {
  const numbers = editor.value.split("\n").map((_, index) => index + 1);
  setText(byId("lines"), `${numbers.join("\n")}\n\n`);
  byId("lines").scrollTop = editor.scrollTop;
}

/** @type {(text: string) => void} */
export function showText(text) {
  if (editor.value !== text) editor.value = text;
  numberLines();
}

editor.addEventListener("input", numberLines);
editor.addEventListener("scroll", numberLines);
