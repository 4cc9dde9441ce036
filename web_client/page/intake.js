// The three ways a file arrives: chosen, dropped or pasted.

import { find } from "./find.js";

/** @param {(file: File) => void} open */
export function acceptFiles(open) {
  const input = find("#file", HTMLInputElement);
  find("#open", HTMLElement).addEventListener("click", () => input.click());
  input.addEventListener("change", () => {
    if (input.files?.length) open(input.files[0]);
    // Or choosing the same file again would be no change.
    input.value = "";
  });

  /** @type {(event: Event, data: DataTransfer | null) => void} */
  const take = (event, data) => {
    document.body.classList.remove("dropping");
    if (!data?.files.length) return;
    event.preventDefault();
    open(data.files[0]);
  };
  document.addEventListener("paste", (event) => take(event, event.clipboardData));
  document.addEventListener("drop", (event) => take(event, event.dataTransfer));
  document.addEventListener("dragover", (event) => {
    if (!event.dataTransfer?.types.includes("Files")) return;
    event.preventDefault();
    document.body.classList.add("dropping");
  });
  document.addEventListener("dragleave", () => document.body.classList.remove("dropping"));
}
