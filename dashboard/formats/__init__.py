"""What users store: links, exported tables and partial sweeps. docs/formats.md describes them."""
