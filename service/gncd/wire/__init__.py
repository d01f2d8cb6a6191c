"""Between messages and arrays: checking, conversion and checkpoints."""
