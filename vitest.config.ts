import { defineConfig } from "vitest/config";

export default defineConfig({
  test: {
    maxWorkers: "100%",
    projects: [
      {
        test: { name: "unit", include: ["test/**/*.test.ts"], exclude: ["test/reference/**"], testTimeout: 120_000 },
      },
      {
        test: { name: "reference", include: ["test/reference/**/*.test.ts"], testTimeout: 600_000 },
      },
    ],
  },
});
