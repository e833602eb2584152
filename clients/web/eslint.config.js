import js from "@eslint/js";

const markup = ["innerHTML", "outerHTML", "insertAdjacentHTML"].map((property) => ({
  property,
  message: "Build nodes with ui/dom.js, so that users' text stays text.",
}));

export default [
  js.configs.recommended,
  {
    rules: {
      "no-undef": "off", // tsc checks names, and knows the browser's
      complexity: ["error", 20],
      eqeqeq: ["error", "always", { null: "ignore" }],
      "max-len": ["error", 100],
      "max-lines": ["error", 300],
      "max-lines-per-function": ["error", 80],
      "no-eval": "error",
      "no-restricted-properties": ["error", ...markup],
      "no-shadow": "error",
      "no-var": "error",
      "prefer-const": "error",
    },
  },
];
