"""One module for each generated part of docs/verification.md."""
