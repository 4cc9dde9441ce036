// Hands the page's ?token= to its sheets. It runs before <ink-math> is defined, so none connects without it.

export const token = new URLSearchParams(location.search).get("token");

for (const root of [document, ...[...document.querySelectorAll("template")].map(({ content }) => content)]) {
  if (token) root.querySelectorAll("ink-math").forEach((sheet) => sheet.setAttribute("token", token));
}
