"""Private. The only importer of OR-Tools: SCIP for integer programs and GLOP for linear ones."""
