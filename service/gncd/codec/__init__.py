"""Between messages and model values, with every check of what comes in; and checkpoints."""
