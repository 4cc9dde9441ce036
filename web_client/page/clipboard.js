import { toast } from "./toast.js";

/**
 * The only way where the page is not a secure context, as on a tablet that reaches the server by plain HTTP.
 * @param {string} text
 */
function copyByCommand(text) {
  /** @param {ClipboardEvent} event */
  const fill = (event) => {
    event.clipboardData?.setData("text/plain", text);
    event.preventDefault();
  };
  document.addEventListener("copy", fill);
  const copied = document.execCommand("copy");
  document.removeEventListener("copy", fill);
  return copied;
}

/**
 * @param {string} text
 * @param {string} name What to call it in the message.
 */
export async function copy(text, name) {
  let copied = true;
  try {
    await navigator.clipboard.writeText(text);
  } catch {
    copied = copyByCommand(text);
  }
  if (copied) toast(`Copied ${name}`);
  else toast(`The browser refused to copy. Select it here: ${text}`, { stay: true });
}
