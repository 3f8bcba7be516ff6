"""From a model to the roots of every state: τ → Q → roots."""
