import js from "@eslint/js";
import typescript from "typescript-eslint";

export default [
  { ignores: ["generated/"] },
  js.configs.recommended,
  ...typescript.configs.recommendedTypeChecked.map((part) => ({ ...part, files: ["src/**/*.ts"] })),
  {
    files: ["src/**/*.ts"],
    languageOptions: { parserOptions: { projectService: true } },
    rules: {
      eqeqeq: "error",
      // Names come from users, and must reach the page only as text.
      "no-restricted-properties": [
        "error",
        ...["innerHTML", "outerHTML", "insertAdjacentHTML"].map((property) => ({ property })),
      ],
    },
  },
];
