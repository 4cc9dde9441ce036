/** @import { Problem } from "./types.js" */

/** Bad input, or a request that the server refused or could not be sent. */
export class InkError extends Error {
  /**
   * @param {string} code A stable name: one of the socket's, or "offline", "invalid_ink" or "newer_version".
   * @param {string} message
   */
  constructor(code, message) {
    super(message);
    this.name = "InkError";
    this.code = code;
  }
}

/**
 * @param {unknown} error
 * @returns {Problem}
 */
export function asProblem(error) {
  return {
    code: error instanceof InkError ? error.code : "error",
    message: error instanceof Error ? error.message : String(error),
  };
}
