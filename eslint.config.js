import js from "@eslint/js";
import globals from "globals";

export default [
  { ignores: [".venv/", "dist/", "web_client/types/"] },
  js.configs.recommended,
  { rules: { eqeqeq: "error", "no-var": "error", "prefer-const": "error", "no-shadow": "error" } },
  { files: ["web_client/**", "examples/**"], languageOptions: { globals: globals.browser } },
  { ignores: ["web_client/**", "examples/**"], languageOptions: { globals: globals.node } },
];
