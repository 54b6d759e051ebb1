import { testDocExamples } from "../support/doc-examples.js";
import { describeReference } from "../support/reference.js";

describeReference("examples that need outside programs", { programs: ["xtb"] }, () => testDocExamples(" reference"));
